#pragma once

#include <algorithm>
#include <cstdint>

#include "core/measures/grid.hpp"
#include "core/plot/axis.hpp"

namespace timewarp::plot {

inline constexpr double kPictureWidth = 960;
inline constexpr double kPictureHeight = 560;
inline constexpr double kMargin = 24;

// More lines than this in one panel cannot be told apart.
inline constexpr int64_t kMostCoordinatesDrawn = 6;

inline int64_t coordinates_drawn(const Grid& grid) {
  return std::min(grid.coordinates(), kMostCoordinatesDrawn);
}

inline double east_of_greenwich(double longitude) {
  const double wrapped = std::fmod(longitude, 360);
  return wrapped < 0 ? wrapped + 360 : wrapped;
}

struct Frame {
  double left;
  double top;
  double right;
  double bottom;
};

// One series and where it is drawn.
struct Panel {
  Series series;
  // A track in the plane, or else values against position.
  bool track;
  Frame frame;
  Axis across;
  Axis up;
  // For tracks that cross the 180th meridian: longitudes run from 0 to 360.
  bool eastward = false;
  // For a part of a longer series: how many points come before it.
  int64_t offset = 0;

  // The pixel of a point. `index` counts from 0. A track ignores `coordinate`.
  [[nodiscard]] Spot spot(int64_t index, int64_t coordinate = 0) const {
    const float* point = series.point(index);
    if (track)
      return {across.pixel(eastward ? east_of_greenwich(point[0]) : point[0]), up.pixel(point[1])};
    return {across.pixel(static_cast<double>(offset + index + 1)), up.pixel(point[coordinate])};
  }
};

struct Layout {
  Panel a;
  Panel b;
};

// Series with two coordinates are drawn as tracks in one frame, at equal scale on both axes (in
// metres under haversine). Others get a panel for a above a panel for b, with one scale of values.
Layout lay_out(const Grid& grid, Workspace& workspace);

}  // namespace timewarp::plot
