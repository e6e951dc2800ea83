#pragma once

#include <cmath>
#include <span>

#include "core/base/rounding.hpp"
#include "core/base/workspace.hpp"

namespace timewarp {

// Writes (value - center) / spread for each value, in float8 and then rounded to float4, or 0 where
// the spread is 0. All numbers are finite, and there is a center and a spread for each coordinate.
template <class T>
void scale_series(const T* values, int64_t length, std::span<const double> centers,
                  std::span<const double> spreads, float* out, Workspace& workspace) {
  const int64_t coordinates = std::ssize(centers);
  // Inlined twice, so that a stride of 1 gets its own vectorised loop.
  const auto scale = [&](int64_t c, int64_t first, int64_t count, int64_t stride) {
    const double center = centers[c];
    const double spread = spreads[c];
    int overflows = 0;
    for (int64_t at = first * stride + c; at < (first + count) * stride; at += stride) {
      out[at] = spread == 0 ? 0 : static_cast<float>((values[at] - center) / spread);
      overflows |= static_cast<int>(std::abs(out[at]) == HUGE_VALF);
    }
    if (overflows != 0) refuse_too_large_for_real("a scaled value");
    workspace.check_interrupts(count);
  };
  in_pieces<1024>(length, workspace, [&](int64_t first, int64_t count) {
    if (coordinates == 1) return scale(0, first, count, 1);
    for (int64_t c = 0; c < coordinates; ++c) scale(c, first, count, coordinates);
  });
}

}  // namespace timewarp
