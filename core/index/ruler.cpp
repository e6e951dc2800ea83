#include "core/index/ruler.hpp"

#include <algorithm>
#include <cmath>

namespace timewarp::index {
namespace {

// The least exponent at which `magnitude` is under 2^bits ticks.
int exponent_for(double magnitude, int bits) {
  if (magnitude == 0) return Ruler::kLeastExponent;
  return std::max(std::ilogb(magnitude) + 1 - bits, Ruler::kLeastExponent);
}

}  // namespace

Ruler Ruler::covering(const Series& series, int64_t coordinate, Workspace& workspace) {
  float low = series.point(0)[coordinate];
  float high = low;
  for (int64_t i = 1; i < series.length; ++i) {
    low = std::min(low, series.point(i)[coordinate]);
    high = std::max(high, series.point(i)[coordinate]);
    workspace.spend(1);
  }
  int exponent =
      std::max(exponent_for(std::max(-low, high), 24), exponent_for(double{high} - low, 16));
  const auto cell = [&](double value) {
    return static_cast<int32_t>(std::floor(std::ldexp(value, -exponent) / kTicksPerCell));
  };
  while (cell(high) - cell(low) > UINT8_MAX) ++exponent;
  return {cell(low) * kTicksPerCell + exponent - kLeastExponent};
}

Ticks::Ticks(Ruler ruler)
    : per_unit_(std::ldexp(1.0, -ruler.exponent())), origin_(ruler.origin()) {}

}  // namespace timewarp::index
