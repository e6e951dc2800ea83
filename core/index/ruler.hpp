#pragma once

#include <cstdint>

#include "core/base/series.hpp"

namespace timewarp::index {

// Evenly spaced marks that cover one coordinate of one series: 256 cells of 256 ticks. A tick is a
// power of two, and no mark is over 2^24 ticks from zero, so a float holds every mark exactly.
struct Ruler {
  static constexpr int32_t kTicksPerCell = 256;
  static constexpr int32_t kExponentMask = 255;
  static constexpr int32_t kLeastExponent = -136;

  // The first mark in ticks, a whole number of cells, plus the tick's biased exponent.
  int32_t word = 0;

  // The finest one for a series that is not empty.
  static Ruler covering(const Series& series, int64_t coordinate, Workspace& workspace);

  [[nodiscard]] int32_t origin() const { return word & ~kExponentMask; }
  [[nodiscard]] int32_t exponent() const { return (word & kExponentMask) + kLeastExponent; }
};

// Places values on a ruler.
class Ticks {
 public:
  explicit Ticks(Ruler ruler);

  // The tick that holds the value, from 0 to 65535. The product is exact.
  [[nodiscard]] int32_t of(float value) const {
    const double ticks = value * per_unit_;
    const auto truncated = static_cast<int32_t>(ticks);
    return truncated - static_cast<int32_t>(truncated > ticks) - origin_;
  }

 private:
  double per_unit_;
  int32_t origin_;
};

}  // namespace timewarp::index
