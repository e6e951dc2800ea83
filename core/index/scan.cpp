#include "core/index/scan.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/knn/top_k.hpp"

namespace timewarp::index {
namespace {

constexpr int64_t kLargestRound = int64_t{1} << 22;
// A larger round soon finds a good limit by itself.
constexpr int64_t kLargestGuessedRound = 1024;

bool nearer(const Candidate& a, const Candidate& b) { return a.bound < b.bound; }

}  // namespace

RangeScan::RangeScan(Store& store, const Series& query, const Comparison& comparison,
                     double max_distance, Workspace& workspace)
    : workspace_(workspace),
      filter_(store, query, comparison, workspace),
      everything_(SlotSet::everything(workspace)),
      limit_(max_distance < kNullBound ? std::nextafter(max_distance, kInfinity) : kNullBound) {
  filter_.rewind();
}

std::optional<Candidate> RangeScan::next() {
  while (ready_.empty()) {
    if (filter_.at_end()) return std::nullopt;
    ready_ = filter_.next(limit_, everything_);
  }
  const Candidate found = ready_.front();
  ready_ = ready_.subspan(1);
  return found;
}

SlotSet RangeScan::collect() {
  SlotSet found = SlotSet::nothing(workspace_);
  while (const std::optional<Candidate> candidate = next()) found.add(candidate->position);
  return found;
}

GuidedScan::GuidedScan(Store& store, const Series& query, const Comparison& comparison,
                       int64_t first_rows, Workspace& workspace)
    : filter_(store, query, comparison, workspace),
      left_(SlotSet::everything(workspace)),
      ready_(&workspace) {
  if (first_rows > 0) {
    const std::span<const Candidate> likely =
        filter_.likely_rows(std::min(first_rows, kLargestGuessedRound), left_);
    ready_.assign(likely.rbegin(), likely.rend());
    for (const Candidate& row : likely) left_.remove(row.position);
    filter_.tally().read = std::ssize(likely);
  }
  filter_.rewind();
}

std::optional<Candidate> GuidedScan::next(double limit) {
  while (ready_.empty() || ready_.back().bound > limit) {
    filter_.tally().by_quantised += std::ssize(ready_);
    ready_.clear();
    if (filter_.at_end()) return std::nullopt;
    // With no limit yet, refining would rule nothing out.
    const std::span<const Candidate> found =
        limit == kInfinity ? filter_.skim(limit, left_)
                           : filter_.next(std::nextafter(limit, kInfinity), left_);
    ready_.assign(found.begin(), found.end());
    std::ranges::sort(ready_, std::greater(), &Candidate::bound);
  }
  const Candidate found = ready_.back();
  ready_.pop_back();
  return found;
}

NearestScan::NearestScan(Store& store, const Series& query, const Comparison& comparison,
                         SlotSet among, int64_t first_round, Workspace& workspace)
    : workspace_(workspace),
      filter_(store, query, comparison, workspace),
      left_(std::move(among)),
      round_size_(std::min(first_round, kLargestRound)),
      ready_(&workspace) {}

std::optional<Candidate> NearestScan::next() {
  while (ready_.empty()) {
    if (floor_ == kInfinity) return std::nullopt;
    run_round();
  }
  const Candidate found = ready_.back();
  ready_.pop_back();
  return found;
}

void NearestScan::run_round() {
  // A growing vector briefly holds three times its size, and the filter needs room too.
  const auto affordable =
      static_cast<int64_t>(workspace_.available_bytes() / (8 * sizeof(Candidate)));
  const auto held = static_cast<int64_t>(ready_.capacity());
  const int64_t size = std::min(round_size_, std::max({affordable, held, int64_t{1}}));
  double limit = kInfinity;
  if (round_size_ <= kLargestGuessedRound) {
    const std::span<const Candidate> likely = filter_.likely_rows(size, left_);
    if (std::ssize(likely) >= size) limit = std::nextafter(likely[size - 1].bound, kInfinity);
  }

  TopK<Candidate> best(size, workspace_);
  best.heap() = std::move(ready_);
  for (filter_.rewind(); !filter_.at_end();) {
    for (const Candidate& candidate : filter_.next(limit, left_)) {
      if (candidate.bound >= limit) continue;
      best.offer(candidate, nearer);
      if (best.full()) limit = best.worst().bound;
      workspace_.spend(32);
    }
  }
  ready_ = std::move(best.heap());
  for (auto end = ready_.end(); end != ready_.begin(); --end) {
    std::pop_heap(ready_.begin(), end, nearer);
    Candidate& found = end[-1];
    left_.remove(found.position);
    // A bound may come out a little lower than in the round that ruled its row out.
    if (found.bound != kRefusedBound) found.bound = std::max(found.bound, floor_);
    workspace_.spend(32);
  }
  std::reverse(ready_.begin(), ready_.end());
  floor_ = std::max(floor_, limit);
  round_size_ = std::min(round_size_ * kRoundGrowth, kLargestRound);
}

}  // namespace timewarp::index
