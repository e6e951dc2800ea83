// Motifs. Each window looks for a partner among the windows before it, so each pair is met once.

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>
#include <queue>
#include <tuple>
#include <utility>

#include "core/find/matches.hpp"
#include "core/profile/neighbor_search.hpp"

namespace timewarp::profile {
namespace {

// A guess at the distance of the last motif that is wanted, from the pairs found so far. Scans use
// it as their threshold. If it is too low, windows are scanned again, so it cannot change a result.
class ThresholdGuess {
 public:
  ThresholdGuess(int64_t length, Workspace& workspace)
      : length_(length), workspace_(workspace), pairs_(&workspace) {}

  [[nodiscard]] double value() const { return value_; }
  void clear() {
    pairs_.clear();
    sorted_ = 0;
    value_ = kInfinity;
  }

  void add(const Pair& pair, int64_t wanted) {
    pairs_.push_back(pair);
    if (pairs_.size() <= sorted_ + sorted_ / 4) return;
    std::ranges::sort(pairs_, [this](const Pair& left, const Pair& right) {
      workspace_.check_interrupts(2);
      return left.distance < right.distance;
    });
    value_ = std::min(value_, last_of_disjoint(wanted));
    pairs_.erase(std::ranges::upper_bound(pairs_, value_, {}, &Pair::distance), pairs_.end());
    sorted_ = pairs_.size();
  }

 private:
  [[nodiscard]] double last_of_disjoint(int64_t wanted) const {
    find::Matches taken(workspace_);
    const auto is_free = [&](int64_t first) {
      return taken.earliest_start(first + length_ - 1) <= first;
    };
    for (const Pair& pair : pairs_) {
      workspace_.check_interrupts(32);
      if (!is_free(pair.first) || !is_free(pair.neighbor)) continue;
      if (--wanted == 0) return pair.distance;
      // The two windows of a pair may overlap, and matches may not.
      const int64_t end = pair.first + length_;
      taken.add({pair.first, end - 1, 0});
      taken.add({std::max<int64_t>(pair.neighbor, end), pair.neighbor + length_ - 1, 0});
    }
    return kInfinity;
  }

  int64_t length_;
  Workspace& workspace_;
  std::pmr::vector<Pair> pairs_;
  size_t sorted_ = 0;
  double value_ = kInfinity;
};

// The order of the first scans. Windows that are close in the tree read the same leaves, which then
// stay in the cache. Runs of leaves are scrambled, so that the guess soon sees all kinds of window.
Buffer<int32_t> first_turns(const WindowSet& windows, const KdTree& tree, Workspace& workspace) {
  constexpr uint32_t kRun = 8;
  Buffer<uint32_t> turns(windows.count(), 0, workspace);
  for (int32_t leaf = 0; leaf < tree.leaf_count(); ++leaf) {
    for (const int32_t window : tree.leaf(leaf).ids)
      turns[window] = leaf / kRun * 2654435761U * kRun + leaf % kRun;
    workspace.check_interrupts(kBatch);
  }
  Buffer<int32_t> order(windows.count(), workspace);
  in_pieces(order.size(), workspace, [&](int64_t first, int64_t count) {
    std::iota(&order[first], &order[first] + count, static_cast<int32_t>(first));
  });
  std::ranges::sort(order.span(), [&](int32_t left, int32_t right) {
    workspace.check_interrupts(2);
    return std::pair(turns[left], left) < std::pair(turns[right], right);
  });
  return order;
}

// A later window, in `neighbor`, with its nearest partner. Unless it is exact, the distance and
// then `first` are only lower bounds.
struct PartnerEntry : Pair {
  bool is_exact = false;
};

struct ComesLater {
  bool operator()(const Pair& left, const Pair& right) const {
    return std::tie(left.distance, left.first, left.neighbor) >
           std::tie(right.distance, right.first, right.neighbor);
  }
};

// Finds the next candidate after a removed one. Many windows ask about the same one in turn.
class NextCandidate {
 public:
  int32_t after(int32_t removed, const WindowSet& windows, Workspace& workspace) {
    if (removed < from_ || removed > next_) from_ = next_ = removed;
    for (; next_ < windows.count() && !windows.is_candidate(next_); ++next_)
      workspace.check_interrupts(1);
    return next_;
  }

 private:
  // No window from `from_` up to `next_` is a candidate.
  int32_t from_ = 0;
  int32_t next_ = 0;
};

}  // namespace

// Best first: a pair on top of the queue whose windows are both still free is the next motif.
std::pmr::vector<Pair> find_motifs(const Problem& problem, int64_t k, Workspace& workspace) {
  std::pmr::vector<Pair> motifs(&workspace);
  require_count(k);
  require_first_rank(problem.options);
  if (!has_windows(problem)) return motifs;
  Problem backwards = problem;
  backwards.options.past_only = 1;
  WindowSet windows(backwards, workspace);
  NeighborSearch search(windows, problem.comparison, workspace);
  std::priority_queue<PartnerEntry, std::pmr::deque<PartnerEntry>, ComesLater> queue(
      {}, std::pmr::deque<PartnerEntry>(&workspace));
  ThresholdGuess guess(problem.options.length, workspace);
  int64_t scans = 0;
  const auto scan = [&](int32_t window) {
    const double threshold = guess.value();
    if (const std::optional<Partner> found = search.nearest_within(window, threshold)) {
      const Pair pair{found->first, window, found->distance};
      queue.push({pair, true});
      guess.add(pair, k - std::ssize(motifs));
    } else if (threshold < kInfinity) {
      queue.push({{Pair::kNone, window, std::nextafter(threshold, kInfinity)}});
    }
    workspace.report_progress("finding motifs",
                              share_of(scans++ % windows.count(), windows.count()));
  };
  const Buffer<int32_t> turns = first_turns(windows, search.tree(), workspace);
  for (const int32_t window : turns.span()) {
    if (windows.is_query(window)) scan(window);
    workspace.check_interrupts(16);
  }
  NextCandidate next_candidate;
  while (std::ssize(motifs) < k && !queue.empty()) {
    const PartnerEntry top = queue.top();
    queue.pop();
    workspace.check_interrupts(32);
    if (!windows.is_query(top.neighbor)) continue;
    if (top.first != Pair::kNone && top.first < top.neighbor && !windows.is_candidate(top.first)) {
      // Its next partner is further, or later. On a flat stretch, that puts off most scans for
      // good.
      queue.push(
          {{next_candidate.after(top.first, windows, workspace), top.neighbor, top.distance}});
      continue;
    }
    if (top.is_exact) {
      motifs.push_back(top);
      windows.remove_overlapping(top.first);
      windows.remove_overlapping(top.neighbor);
      continue;
    }
    if (guess.value() < top.distance) guess.clear();
    scan(top.neighbor);
  }
  return motifs;
}

}  // namespace timewarp::profile
