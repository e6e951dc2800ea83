#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstdint>

#include "core/measures/comparison.hpp"

// What is subtracted from a bound to keep it under the distance as the textbook loop rounds it.
// docs/internals/proofs.md shows that this is enough.
namespace timewarp {

// For a float8 term of a bound, of either sign. This covers the rounding of any float8 sum over a
// series, the distance's own included.
inline double lowered(double term) {
  const double finite = std::min(term, DBL_MAX);
  return finite - std::abs(finite) * 0x1p-20 - DBL_MIN;
}

// The largest float4 that is not above a value of 0 or more.
inline float round_down(double value) {
  if (value >= FLT_MAX) return FLT_MAX;
  const auto nearest = static_cast<float>(value);
  return nearest > value ? std::nextafter(nearest, 0.0F) : nearest;
}

// Turns a float4 sum of terms that are 0 or more into a bound.
struct Margin {
  Margin() = default;
  // The sum was rounded at most `roundings` times in sequence, and underflows raised it by at most
  // `underflow`. A sum of 1 stands for the distance `unit`.
  Margin(int64_t roundings, double underflow, double unit)
      : slack(underflow),
        factor(unit * std::max(1 - static_cast<double>(roundings + 16) * 0x1p-23, 0.0)) {}

  [[nodiscard]] double bound(double sum) const { return (sum - slack) * factor + offset; }
  // A sum at or above which the bound is over `threshold`; infinite if there is none.
  [[nodiscard]] float sum_over(double threshold) const {
    const double estimate =
        (std::max(threshold - offset, 0.0) / factor + 2 * slack) * (1 + 0x1p-20);
    const auto sum = static_cast<float>(estimate < FLT_MAX ? estimate : kInfinity);
    return bound(sum) > threshold ? sum : HUGE_VALF;
  }

  // Makes `bound` bound the distance instead of the path's value, for series of these lengths.
  void read_out(const Comparison& comparison, int64_t n, int64_t m) {
    if (comparison.result_is_value()) return;
    const auto [scale, shift] = comparison.readout(n, m);
    factor = std::max(lowered(factor * scale), 0.0);
    offset = lowered(offset * scale) + lowered(shift);
  }

  double slack = 0;
  double factor = 0;
  // A part of the bound that the sum leaves out, already lowered.
  double offset = 0;
};

}  // namespace timewarp
