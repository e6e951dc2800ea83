#pragma once

#include <cstdint>

#include "core/measures/grid.hpp"

// How the exact kernels take points: a float8 for each of the metric's channels, and then one for
// the point's gap if gaps vary.
namespace timewarp::sweep {

inline int64_t channels_with_gaps(const Grid& grid) {
  return grid.channels() + (grid.measure().gaps_vary() ? 1 : 0);
}

// The points first, first + step, and so on. They count from 0.
struct PointRun {
  int64_t first;
  int64_t step;
  int64_t count;
};

// Channel c of the run's point k goes to start[k * step + c * stride].
struct ChannelLayout {
  double* start;
  int64_t step;
  int64_t stride;
};

inline void write_channels(const Grid& grid, const Series& series, PointRun run,
                           ChannelLayout out) {
  const int64_t coordinates = series.coordinates;
  if (grid.metric().has_boxes()) {
    for (int64_t c = 0; c < coordinates; ++c) {
      for (int64_t k = 0; k < run.count; ++k)
        out.start[k * out.step + c * out.stride] = series.point(run.first + k * run.step)[c];
    }
  } else {
    for (int64_t k = 0; k < run.count; ++k) {
      grid.metric().write_channels(series.point(run.first + k * run.step), coordinates,
                                   out.start + k * out.step, out.stride);
    }
  }
  for (int64_t k = 0; grid.measure().gaps_vary() && k < run.count; ++k) {
    out.start[k * out.step + grid.channels() * out.stride] =
        grid.gap(series, run.first + k * run.step);
  }
}

}  // namespace timewarp::sweep
