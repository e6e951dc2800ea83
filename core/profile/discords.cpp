// Discords, and the whole profile. Both take the windows in descending order of their upper bounds.

#include <algorithm>

#include "core/find/matches.hpp"
#include "core/profile/correlations.hpp"
#include "core/profile/neighbor_search.hpp"

namespace timewarp::profile {
namespace {

// The windows that get a neighbour: the greatest bound first, and the earliest on a tie. Bounds
// fall while their windows wait, so an entry is put right when it comes to the top.
class GreatestBoundFirst {
 public:
  // It leaves out the windows that are complete already.
  GreatestBoundFirst(const WindowSet& windows, NeighborSearch& search, Workspace& workspace)
      : bounds_(search.bounds()), workspace_(workspace), queue_(workspace) {
    for (int32_t window = 0; window < windows.count(); ++window) {
      if (windows.is_query(window) && !search.is_complete(window)) push(window);
      workspace.check_interrupts(1);
    }
  }

  [[nodiscard]] int64_t size() const { return std::ssize(queue_); }
  void push(int32_t window) {
    queue_.push({-bounds_[window].distance, window});
    workspace_.check_interrupts(16);
  }
  // The greatest bound, or minus infinity if there is none.
  double top_bound() {
    while (!queue_.empty() && -queue_.top().bound != bounds_[queue_.top().place].distance)
      push(queue_.take().place);
    return queue_.empty() ? -kInfinity : -queue_.top().bound;
  }
  int32_t take() {
    top_bound();
    workspace_.check_interrupts(16);
    return queue_.take().place;
  }

 private:
  const UpperBounds& bounds_;
  Workspace& workspace_;
  find::CandidateQueue queue_;
};

}  // namespace

// A window that is still on top once its scan is complete is the next discord, as no bound is
// greater. All other windows need only a neighbour that is near enough.
std::pmr::vector<Pair> find_discords(const Problem& problem, int64_t k, Workspace& workspace) {
  std::pmr::vector<Pair> discords(&workspace);
  require_count(k);
  if (!has_windows(problem)) return discords;
  const WindowSet windows(problem, workspace);
  NeighborSearch search(windows, problem.comparison.transposed(), workspace);
  GreatestBoundFirst queue(windows, search, workspace);
  find::Matches taken(workspace);
  while (taken.count() < k && queue.size() > 0) {
    const int32_t window = queue.take();
    const int64_t last = window + problem.options.length - 1;
    if (taken.earliest_start(last) > window) continue;
    const Partner& bound = search.bounds()[window];
    // Windows with no bound yet come in order of time. Later progress cannot be foreseen.
    if (bound.distance == kInfinity) {
      workspace.report_progress("bounding each window", share_of(window, windows.count()));
    } else {
      workspace.report_progress("finding discords", share_of(taken.count(), k));
    }
    if (!search.is_complete(window)) {
      search.refine(window, queue.top_bound());
      queue.push(window);
    } else if (bound.first != Pair::kNone) {
      taken.add({window, last, bound.distance});
      discords.push_back({window, bound.first, bound.distance});
    }
  }
  return discords;
}

// In this order, most complete windows are further from their neighbours than the next window's
// bound. That rules them out as its candidates, and halves the pairs.
std::pmr::vector<Pair> find_profile(const Problem& problem, Workspace& workspace) {
  std::pmr::vector<Pair> profile(&workspace);
  if (!has_windows(problem)) return profile;
  const WindowSet windows(problem, workspace);
  NeighborSearch search(windows, problem.comparison.transposed(), workspace);
  if (suits_correlations(problem)) complete_by_correlations(windows, search, workspace);
  GreatestBoundFirst queue(windows, search, workspace);
  const int64_t count = queue.size();
  while (queue.size() > 0) {
    search.refine(queue.take(), -kInfinity);
    workspace.report_progress("finding neighbours", 1 - share_of(queue.size(), count));
  }
  profile.reserve(windows.count());
  for (int32_t window = 0; window < windows.count(); ++window) {
    const Partner& neighbor = search.bounds()[window];
    if (windows.is_query(window)) profile.push_back({window, neighbor.first, neighbor.distance});
    workspace.check_interrupts(2);
  }
  return profile;
}

}  // namespace timewarp::profile
