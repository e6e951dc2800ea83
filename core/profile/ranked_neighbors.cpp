#include "core/profile/ranked_neighbors.hpp"

#include <algorithm>

#include "core/find/matches.hpp"

namespace timewarp::profile {

void RankedNeighbors::clear() {
  found_.clear();
  witnesses_.clear();
  sorted_ = 0;
}

// Up to `rank` candidates, each the nearest that starts at least `apart` from those before it.
std::pmr::vector<Partner> RankedNeighbors::choose(int64_t apart) {
  std::ranges::sort(found_, [this](const Partner& left, const Partner& right) {
    workspace_.check_interrupts(2);
    return left < right;
  });
  find::Matches taken(workspace_);
  std::pmr::vector<Partner> chosen(&workspace_);
  for (const Partner& each : found_) {
    if (std::ssize(chosen) == options_.rank) break;
    workspace_.check_interrupts(16);
    const int64_t last = each.first + apart - 1;
    if (taken.earliest_start(last) > each.first) continue;
    taken.add({each.first, last, each.distance});
    chosen.push_back(each);
  }
  return chosen;
}

void RankedNeighbors::lower(double& bound) {
  if (found_.size() <= sorted_ + sorted_ / 4) return;
  const std::pmr::vector<Partner> chosen = choose(spacing());
  if (std::ssize(chosen) == options_.rank && chosen.back().distance < bound) {
    bound = chosen.back().distance;
    witnesses_ = chosen;
  }
  found_.erase(std::ranges::upper_bound(found_, bound, {}, &Partner::distance), found_.end());
  sorted_ = found_.size();
}

Partner RankedNeighbors::nth() {
  const std::pmr::vector<Partner> chosen = choose(options_.exclusion);
  return std::ssize(chosen) == options_.rank ? chosen.back() : Partner();
}

}  // namespace timewarp::profile
