#include "core/cluster/pool.hpp"

#include <algorithm>
#include <utility>

#include "core/search/group_sweep.hpp"

namespace timewarp {

Buffer<CenterPool::NearestTwo> CenterPool::nearest_two(const Selection& selection) const {
  Buffer<NearestTwo> nearest(std::ssize(rows_), {kInfinity, kInfinity, 0}, workspace_);
  for (size_t place = 0; place < selection.size(); ++place) {
    for (int64_t row = 0; row < nearest.size(); ++row) {
      const double distance = centers_[selection[place]].distances[row];
      NearestTwo& two = nearest[row];
      two.second = std::min(two.second, distance);
      if (distance < two.first) two = {distance, two.first, place};
    }
    workspace_.check_interrupts(nearest.size());
  }
  return nearest;
}

bool CenterPool::try_selection(Selection selection) {
  Buffer<NearestTwo> nearest = nearest_two(selection);
  double inertia = 0;
  for (const NearestTwo& two : nearest.span()) inertia += two.first;
  if (inertia >= inertia_) return false;
  selection_ = std::move(selection);
  nearest_ = std::move(nearest);
  inertia_ = inertia;
  return true;
}

void CenterPool::add_start(Centers centers) {
  const int64_t coordinates = rows_.front().coordinates;
  Selection selection(&workspace_);
  for (Buffer<float>& center : centers) {
    Buffer<double> distances(std::ssize(rows_), workspace_);
    GroupSweep({{center.data(), center.size() / coordinates, coordinates}, comparison_}, workspace_)
        .measure(rows_, [&](int64_t row, double distance) { distances[row] = distance; });
    selection.push_back(centers_.size());
    centers_.push_back({std::move(center), std::move(distances)});
  }
  try_selection(std::move(selection));
}

Centers CenterPool::take_best() && {
  for (bool improved = true; std::exchange(improved, false);) {
    for (size_t newcomer = 0; newcomer < centers_.size(); ++newcomer) {
      if (std::ranges::find(selection_, newcomer) != selection_.end()) continue;
      // What it would cost to lose each center, once the newcomer is there.
      Buffer<double> losses(std::ssize(selection_), 0, workspace_);
      for (int64_t row = 0; row < nearest_.size(); ++row) {
        const double distance = centers_[newcomer].distances[row];
        const NearestTwo& two = nearest_[row];
        losses[two.place] += std::min(distance, two.second) - std::min(distance, two.first);
      }
      Selection selection(selection_, &workspace_);
      selection[std::ranges::min_element(losses.span()) - losses.span().begin()] = newcomer;
      improved = try_selection(std::move(selection)) || improved;
    }
  }
  Centers best(&workspace_);
  for (const size_t candidate : selection_) best.push_back(std::move(centers_[candidate].center));
  return best;
}

}  // namespace timewarp
