#include "core/profile/ranked_neighbors.hpp"

#include <algorithm>

#include "core/find/matches.hpp"

namespace timewarp::profile {

void sort_nearest_first(std::span<Partner> partners, Workspace& workspace) {
  std::ranges::sort(partners, [&](const Partner& left, const Partner& right) {
    workspace.check_interrupts(2);
    return left < right;
  });
}

void RankedNeighbors::clear() {
  found_.clear();
  witnesses_.clear();
  sorted_ = 0;
}

// Up to `rank` candidates, each the nearest that starts at least `apart` from those before it.
std::pmr::vector<Partner> RankedNeighbors::choose(std::span<const Partner> sorted, int64_t window,
                                                  int64_t apart) const {
  find::Matches taken(workspace_);
  std::pmr::vector<Partner> chosen(&workspace_);
  for (const Partner& each : sorted) {
    if (std::ssize(chosen) == options_.rank) break;
    workspace_.check_interrupts(16);
    if (!windows_.may_pair(window, each.first)) continue;
    const int64_t last = each.first + apart - 1;
    if (taken.earliest_start(last) > each.first) continue;
    taken.add({each.first, last, each.distance});
    chosen.push_back(each);
  }
  return chosen;
}

void RankedNeighbors::lower(int64_t window, double& bound) {
  if (found_.size() <= sorted_ + sorted_ / 4) return;
  sort_nearest_first(found_, workspace_);
  const std::pmr::vector<Partner> chosen = choose(found_, window, spacing());
  if (std::ssize(chosen) == options_.rank && chosen.back().distance < bound) {
    bound = chosen.back().distance;
    witnesses_ = chosen;
  }
  found_.erase(std::ranges::upper_bound(found_, bound, {}, &Partner::distance), found_.end());
  sorted_ = found_.size();
}

Partner RankedNeighbors::nth(int64_t window) {
  sort_nearest_first(found_, workspace_);
  return nth_of(found_, window);
}

Partner RankedNeighbors::nth_of(std::span<const Partner> sorted, int64_t window) const {
  const std::pmr::vector<Partner> chosen = choose(sorted, window, options_.exclusion);
  return std::ssize(chosen) == options_.rank ? chosen.back() : Partner();
}

}  // namespace timewarp::profile
