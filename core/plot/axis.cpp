#include "core/plot/axis.hpp"

#include <cmath>

namespace timewarp::plot {
namespace {

// The least of 1, 2 and 5 times a power of ten that reaches `wanted`. Unlike pow and log10, plain
// arithmetic gives the same bits on every machine.
double round_step(double wanted) {
  double power = 1;
  while (power > wanted) power /= 10;
  while (power * 10 <= wanted) power *= 10;
  for (const double factor : {1, 2, 5}) {
    if (power * factor >= wanted) return power * factor;
  }
  return power * 10;
}

}  // namespace

Axis::Axis(double middle, double width, double from, double to, double least_step)
    : middle_(middle), middle_pixel_((from + to) / 2), pixels_per_unit_((to - from) / width) {
  // The axis spans less than the spacing of float4 values here, so a single tick is enough.
  if (width < std::abs(middle) * 1e-8) {
    ticks_.at(tick_count_++) = {middle_pixel_, Numeral::rounded(middle, 7)};
    return;
  }
  const auto step_for = [&](double pixels) {
    return round_step(std::max(pixels / std::abs(pixels_per_unit_), least_step));
  };
  const bool vertical = to < from;
  place_ticks(width, step_for(vertical ? 24 : 60));
  if (!vertical) place_ticks(width, step_for(std::max(label_width() + 16, 60.0)));
}

void Axis::place_ticks(double width, double step) {
  const auto first = static_cast<int64_t>(std::ceil((middle_ - width / 2) / step));
  const auto last = static_cast<int64_t>(std::floor((middle_ + width / 2) / step));
  tick_count_ = 0;
  for (int64_t k = first; k <= last; ++k) {
    const double value = static_cast<double>(k) * step;
    ticks_.at(tick_count_++) = {pixel(value), Numeral::rounded(value, 12)};
  }
}

double Axis::label_width() const {
  constexpr double kDigitWidth = 7.7;
  size_t longest = 0;
  for (const Tick& tick : ticks()) longest = std::max(longest, tick.label.text().size());
  return static_cast<double>(longest) * kDigitWidth;
}

}  // namespace timewarp::plot
