#pragma once

#include <cstdint>

#include "core/base/series.hpp"

namespace timewarp::index {

// Evenly spaced marks that cover one coordinate of one series: 256 cells of 256 ticks. A tick is a
// power of two, and no mark is over 2^24 ticks from zero, so a float holds every mark exactly.
struct Quantiser {
  static constexpr int32_t kTicksPerCell = 256;
  static constexpr int32_t kExponentMask = 255;
  static constexpr int32_t kLeastExponent = -136;

  // The first mark in ticks, a whole number of cells, plus the tick's biased exponent.
  int32_t word = 0;

  [[nodiscard]] int32_t origin() const { return word & ~kExponentMask; }
  [[nodiscard]] int32_t exponent() const { return (word & kExponentMask) + kLeastExponent; }
};

// Returns the finest quantiser for one coordinate of a series that is not empty, and writes the
// tick that holds each point.
Quantiser quantise(const Series& series, int64_t coordinate, uint16_t* ticks, Workspace& workspace);

}  // namespace timewarp::index
