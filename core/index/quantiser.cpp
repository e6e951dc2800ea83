#include "core/index/quantiser.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/base/assert.hpp"

namespace timewarp::index {
namespace {

// The least exponent at which `magnitude` is under 2^bits ticks.
int exponent_for(double magnitude, int bits) {
  if (magnitude == 0) return Quantiser::kLeastExponent;
  return std::max(std::ilogb(magnitude) + 1 - bits, Quantiser::kLeastExponent);
}

Quantiser quantiser_between(float low, float high) {
  int exponent =
      std::max(exponent_for(std::max(-low, high), 24), exponent_for(double{high} - low, 16));
  const auto cell = [&](double value) {
    return static_cast<int32_t>(
        std::floor(std::ldexp(value, -exponent) / Quantiser::kTicksPerCell));
  };
  while (cell(high) - cell(low) > UINT8_MAX) ++exponent;
  return {cell(low) * Quantiser::kTicksPerCell + exponent - Quantiser::kLeastExponent};
}

// Turns a float's bits into an integer of the same order, and back. A compiler vectorises a minimum
// of integers, and not one of floats.
int32_t flip_negative(int32_t bits) { return bits ^ (bits >> 31 & INT32_MAX); }

// Calls visit(point, value) on one coordinate, in loops that are simple enough to vectorise.
template <class Visit>
void for_each_value(const Series& series, int64_t coordinate, Workspace& workspace, Visit visit) {
  in_pieces(series.length, workspace, [&](int64_t first, int64_t count) {
    const int64_t end = first + count;
    if (series.coordinates == 1) {
      for (int64_t i = first; i < end; ++i) visit(i, series.values[i]);
    } else {
      for (int64_t i = first; i < end; ++i) visit(i, series.point(i)[coordinate]);
    }
  });
}

}  // namespace

Quantiser quantise(const Series& series, int64_t coordinate, uint16_t* ticks,
                   Workspace& workspace) {
  TIMEWARP_ASSERT(!series.empty() && 0 <= coordinate && coordinate < series.coordinates);
  int32_t low = INT32_MAX;
  int32_t high = INT32_MIN;
  for_each_value(series, coordinate, workspace, [&](int64_t /*point*/, float value) {
    const int32_t ordered = flip_negative(std::bit_cast<int32_t>(value));
    low = std::min(low, ordered);
    high = std::max(high, ordered);
  });
  const Quantiser quantiser = quantiser_between(std::bit_cast<float>(flip_negative(low)),
                                                std::bit_cast<float>(flip_negative(high)));
  const double per_unit = std::ldexp(1.0, -quantiser.exponent());
  const double tick = std::ldexp(1.0, quantiser.exponent());
  for_each_value(series, coordinate, workspace, [=](int64_t point, float value) {
    // Both products are exact, and this floor needs no library call.
    const auto truncated = static_cast<int32_t>(value * per_unit);
    const bool above = static_cast<float>(truncated * tick) > value;
    ticks[point] =
        static_cast<uint16_t>(truncated - static_cast<int32_t>(above) - quantiser.origin());
  });
  return quantiser;
}

}  // namespace timewarp::index
