#include "core/plot/layout.hpp"

#include <algorithm>
#include <cmath>

namespace timewarp::plot {
namespace {

constexpr double kTop = 100;
constexpr double kBottom = kPictureHeight - 58;
constexpr double kRight = kPictureWidth - 40;
constexpr double kPanelHeight = 170;

// The extent of `count` coordinates from `first` on, over both series.
ValueRange extent_of(const Grid& grid, int64_t first, int64_t count, Workspace& workspace) {
  ValueRange extent;
  for (const Series& series : {grid.a(), grid.b()}) extent.include(series, first, count, workspace);
  return extent;
}

ValueRange eastward_extent(const Grid& grid, Workspace& workspace) {
  ValueRange extent;
  for (const Series& series : {grid.a(), grid.b()}) {
    for (int64_t index = 0; index < series.length; ++index) {
      extent.include(east_of_greenwich(series.point(index)[0]));
      workspace.check_interrupts(8);
    }
  }
  return extent;
}

double left_of_frame(const Axis& up) { return kMargin + std::max(up.label_width(), 16.0) + 8; }

Layout lay_out_tracks(const Grid& grid, Workspace& workspace) {
  ValueRange x = extent_of(grid, 0, 1, workspace);
  const ValueRange y = extent_of(grid, 1, 1, workspace);
  // The length of a horizontal unit, in vertical units.
  double aspect = 1;
  bool eastward = false;
  if (grid.metric().kind == MetricKind::kHaversine) {
    aspect = std::max(sphere::direction_of(y.middle()).cosine, 0.01);
    const ValueRange wrapped = eastward_extent(grid, workspace);
    eastward = x.width() > 180 && wrapped.width() < x.width();
    if (eastward) x = wrapped;
  }
  // The labels of the vertical axis decide the frame's width, so the scale allows for the longest.
  constexpr double kLeastFrameWidth = 740;
  constexpr double kHeight = kBottom - kTop;
  double per_pixel =
      kPadding * std::max(x.width() * aspect / kLeastFrameWidth, y.width() / kHeight);
  if (per_pixel == 0) {
    per_pixel = width_around(std::max(std::abs(x.middle()), std::abs(y.middle()))) / kHeight;
  }
  const Axis up(y.middle(), per_pixel * kHeight, kBottom, kTop);
  const Frame frame{left_of_frame(up), kTop, kRight, kBottom};
  const Axis across(x.middle(), per_pixel / aspect * (frame.right - frame.left), frame.left,
                    frame.right);
  return {{grid.a(), true, frame, across, up, eastward},
          {grid.b(), true, frame, across, up, eastward}};
}

Layout lay_out_values(const Grid& grid, Workspace& workspace) {
  const ValueRange values = extent_of(grid, 0, coordinates_drawn(grid), workspace);
  const double width = values.width() > 0 ? values.width() : width_around(values.middle());
  const int64_t longest = std::max(grid.rows(), grid.columns());
  const auto panel = [&](const Series& series, double top) -> Panel {
    const Axis up(values.middle(), width * kPadding, top + kPanelHeight, top);
    const Frame frame{left_of_frame(up), top, kRight, top + kPanelHeight};
    // A shared x scale shows time shifts correctly, but would squeeze a far shorter series.
    const bool own_scale = !series.empty() && series.length * 3 < longest;
    const auto points =
        static_cast<double>(std::max<int64_t>(own_scale ? series.length : longest, 1));
    const Axis across((points + 1) / 2, std::max(points - 1, 1.0) * 1.02, frame.left, frame.right,
                      1);
    return {series, false, frame, across, up};
  };
  return {panel(grid.a(), kTop), panel(grid.b(), kBottom - kPanelHeight)};
}

}  // namespace

Layout lay_out(const Grid& grid, Workspace& workspace) {
  return grid.coordinates() == 2 ? lay_out_tracks(grid, workspace)
                                 : lay_out_values(grid, workspace);
}

}  // namespace timewarp::plot
