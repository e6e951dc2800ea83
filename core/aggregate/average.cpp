#include "core/aggregate/average.hpp"

namespace timewarp {

// The circle can be cut open before any of the sorted angles, which puts those before the cut one
// period higher. The intrinsic mean is the ordinary mean under the cut with the least variance.
Average::Result Average::around_the_circle() {
  double sum = 0;
  for (Angle& angle : angles_) {
    if (angle.value < 0 || angle.value >= period_)
      angle.value = wrap_angle(angle.value, period_, 0);
    sum += angle.value * angle.weight;
    workspace_->check_interrupts(8);
  }
  std::ranges::sort(angles_, [this](const Angle& left, const Angle& right) {
    workspace_->check_interrupts(1);
    return left < right;
  });
  size_t best_cut = 0;
  double best_sum = sum;
  // The sum of squared deviations, less that under the first cut.
  double excess = 0;
  double least_excess = 0;
  for (size_t cut = 1; cut < angles_.size(); ++cut) {
    const auto [value, weight] = angles_[cut - 1];
    const double moved = weight * period_;
    excess += moved * (2 * value + period_ - (2 * sum + moved) / weight_);
    sum += moved;
    if (excess < least_excess) {
      least_excess = excess;
      best_cut = cut;
      best_sum = sum;
    }
    workspace_->check_interrupts(4);
  }
  const auto wrapped = [this](double angle) { return wrap_angle(angle, period_, least_); };
  return {sum_, wrapped(best_sum / weight_), wrapped(angles_[best_cut].value),
          wrapped(angles_[(best_cut == 0 ? angles_.size() : best_cut) - 1].value)};
}

}  // namespace timewarp
