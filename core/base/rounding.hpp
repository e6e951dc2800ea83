#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/base/limits.hpp"

// From wider numbers to the float4 values of a series.
namespace timewarp {

[[noreturn]] inline void refuse_too_large_for_real(const char* what) {
  throw Error(ErrorKind::kOutOfRange, "%s is out of range for type real", what)
      .with_hint("A series holds magnitudes up to 3.4e38. Scale the values down first.");
}

// NaN and infinity stay what they are, to be refused where their place in the series is known.
inline float nearest_real(double value, const char* what) {
  // One NaN for all, so that its sign cannot decide its place among ties.
  if (std::isnan(value)) return std::numeric_limits<float>::quiet_NaN();
  const auto rounded = static_cast<float>(value);
  if (std::isinf(rounded) && !std::isinf(value)) refuse_too_large_for_real(what);
  return rounded;
}

// What rounding has done to one coordinate.
struct RoundingLoss {
  double least = kInfinity;
  double most = -kInfinity;
  double farthest_move = 0;

  void include(double value, double move) { include({value, value, std::abs(move)}); }
  void include(const RoundingLoss& more) {
    least = std::min(least, more.least);
    most = std::max(most, more.most);
    farthest_move = std::max(farthest_move, more.farthest_move);
  }
  // Whether a value has moved by more than 1% of the range.
  [[nodiscard]] bool blurs_signal() const {
    return most > least && farthest_move > (most - least) / 100;
  }
};

}  // namespace timewarp
