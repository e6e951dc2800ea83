#pragma once

#include <cstdint>

#include "core/base/series.hpp"
#include "core/base/workspace.hpp"

namespace timewarp::gold_sharir {

// Where the run of equal points that starts at `first` ends. Points count from 0. Series with few
// boxes spend much of their time in this scan, so it compares 32 values at once.
inline int64_t end_of_run(const Series& series, int64_t first, Workspace& workspace) {
  constexpr int64_t kAtOnce = 32;
  const int64_t size = series.coordinates;
  const int64_t end = series.value_count();
  const auto differs = [&](int64_t k) { return series.values[k] != series.values[k - size]; };
  int64_t k = (first + 1) * size;
  workspace.check_interrupts(size);
  if (k == end || differs(k)) return first + 1;
  for (; k + kAtOnce <= end; k += kAtOnce) {
    int changes = 0;
    // Unrolled, it would not be vectorised.
#pragma GCC unroll 1
    for (int64_t next = 0; next < kAtOnce; ++next) changes |= differs(k + next) ? 1 : 0;
    if (changes != 0) break;
    workspace.check_interrupts(4);
  }
  while (k < end && !differs(k)) ++k;
  return size == 1 ? k : k / size;
}

}  // namespace timewarp::gold_sharir
