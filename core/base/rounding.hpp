#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "core/base/limits.hpp"

// Rounding of float8 input to the float4 values of a series.
namespace timewarp {

[[noreturn]] inline void refuse_too_large_for_real(const char* what) {
  throw Error(ErrorKind::kOutOfRange, "%s is out of range for type real", what)
      .with_hint("A series holds magnitudes up to 3.4e38. Scale the values down first.");
}

// NaN and infinity pass through, to be refused later, when their position in the series is known.
inline float nearest_real(double value, const char* what) {
  // Use one canonical NaN, so that its sign cannot affect the sort order of tied rows.
  if (std::isnan(value)) return std::numeric_limits<float>::quiet_NaN();
  const auto rounded = static_cast<float>(value);
  if (std::isinf(rounded) && !std::isinf(value)) refuse_too_large_for_real(what);
  return rounded;
}

// The range of one coordinate's values, and the largest error from rounding them to float4.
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

// Whether rounding has blurred a series, given the loss of each coordinate. Two coordinates may be
// degrees of a place. If they moved no more than degrees do, which is under a metre, a short track
// or one that runs due north is as accurate as any other.
inline bool is_blurred(std::span<const RoundingLoss> losses) {
  const auto moved_like_degrees = [](const RoundingLoss& loss) {
    return loss.farthest_move <= 0x1p-17;
  };
  return std::ranges::any_of(losses, &RoundingLoss::blurs_signal) &&
         !(losses.size() == 2 && std::ranges::all_of(losses, moved_like_degrees));
}

}  // namespace timewarp
