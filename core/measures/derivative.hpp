#pragma once

#include <algorithm>

#include "core/base/rounding.hpp"
#include "core/base/series.hpp"

namespace timewarp {

// Writes the slope at each point, as Keogh and Pazzani (2001) estimate it for derivative DTW. The
// first and last points take their neighbour's slope.
inline void derivative(const Series& series, float* out, Workspace& workspace) {
  const int64_t stride = series.coordinates;
  for (int64_t i = 0; i < series.length; ++i) {
    const float* x = series.point(std::max<int64_t>(std::min(i, series.length - 2), 1) - 1);
    for (const float* end = x + stride; x != end; ++x) {
      double slope = series.length > 1 ? double{x[stride]} - x[0] : 0;
      if (series.length > 2) slope = (slope + (double{x[2 * stride]} - x[0]) / 2) / 2;
      *out++ = nearest_real(slope, "the derivative");
    }
    workspace.check_interrupts(2 * stride);
  }
}

}  // namespace timewarp
