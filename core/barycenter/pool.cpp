#include "core/barycenter/pool.hpp"

#include <algorithm>
#include <utility>

namespace timewarp {

Buffer<CenterPool::NearestTwo> CenterPool::nearest_two(const Team& team) const {
  Buffer<NearestTwo> nearest(std::ssize(rows_), {kInfinity, kInfinity, 0}, workspace_);
  for (size_t place = 0; place < team.size(); ++place) {
    for (int64_t row = 0; row < nearest.size(); ++row) {
      const double distance = candidates_[team[place]].distances[row];
      NearestTwo& two = nearest[row];
      two.second = std::min(two.second, distance);
      if (distance < two.first) two = {distance, two.first, place};
    }
    workspace_.spend(nearest.size());
  }
  return nearest;
}

bool CenterPool::try_team(Team team) {
  Buffer<NearestTwo> nearest = nearest_two(team);
  double inertia = 0;
  for (const NearestTwo& two : nearest.span()) inertia += two.first;
  if (inertia >= inertia_) return false;
  team_ = std::move(team);
  nearest_ = std::move(nearest);
  inertia_ = inertia;
  return true;
}

void CenterPool::add_start(Centers centers) {
  const int64_t coordinates = rows_.front().coordinates;
  Team team(&workspace_);
  for (Buffer<float>& center : centers) {
    Buffer<double> distances(std::ssize(rows_), workspace_);
    GroupSweep({center.data(), center.size() / coordinates, coordinates},
               {MetricKind::kSquaredEuclidean, radius_}, workspace_)
        .measure(rows_, [&](int64_t row, double distance) { distances[row] = distance; });
    team.push_back(candidates_.size());
    candidates_.push_back({std::move(center), std::move(distances)});
  }
  try_team(std::move(team));
}

Centers CenterPool::take_best() && {
  for (bool improved = true; std::exchange(improved, false);) {
    for (size_t newcomer = 0; newcomer < candidates_.size(); ++newcomer) {
      if (std::ranges::find(team_, newcomer) != team_.end()) continue;
      // What it would cost to lose each center, once the newcomer is there.
      Buffer<double> losses(std::ssize(team_), 0, workspace_);
      for (int64_t row = 0; row < nearest_.size(); ++row) {
        const double distance = candidates_[newcomer].distances[row];
        const NearestTwo& two = nearest_[row];
        losses[two.place] += std::min(distance, two.second) - std::min(distance, two.first);
      }
      Team team(team_, &workspace_);
      team[std::ranges::min_element(losses.span()) - losses.span().begin()] = newcomer;
      improved = try_team(std::move(team)) || improved;
    }
  }
  Centers best(&workspace_);
  for (const size_t candidate : team_) best.push_back(std::move(candidates_[candidate].center));
  return best;
}

}  // namespace timewarp
