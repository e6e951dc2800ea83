#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>

#include "core/base/limits.hpp"
#include "core/base/series.hpp"
#include "core/plot/svg.hpp"

namespace timewarp::plot {

// The least and the greatest of some values.
struct ValueRange {
  double least = kInfinity;
  double most = -kInfinity;

  void include(double value) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  // Takes `count` coordinates of each point, from `first` on.
  void include(const Series& series, int64_t first, int64_t count, Workspace& workspace) {
    for (int64_t index = 0; index < series.length; ++index) {
      for (int64_t c = first; c < first + count; ++c) include(series.point(index)[c]);
      workspace.check_interrupts(count);
    }
  }
  [[nodiscard]] bool empty() const { return least > most; }
  [[nodiscard]] double middle() const { return empty() ? 0 : (least + most) / 2; }
  [[nodiscard]] double width() const { return empty() ? 0 : most - least; }
};

// Keeps the extreme points off the frame.
inline constexpr double kPadding = 1.1;

// The width of an axis for a constant series.
inline double width_around(double value) { return value == 0 ? 2 : std::abs(value); }

struct Tick {
  double pixel = 0;
  Numeral label;
};

// Maps values to a range of pixels.
class Axis {
 public:
  // Shows `width`, which is positive, around `middle`. Values rise from pixel `from` to pixel `to`;
  // on a vertical axis `to` is the smaller. Ticks fall on round values, `least_step` or more apart.
  Axis(double middle, double width, double from, double to, double least_step = 0);

  [[nodiscard]] double pixel(double value) const {
    return middle_pixel_ + (value - middle_) * pixels_per_unit_;
  }
  [[nodiscard]] std::span<const Tick> ticks() const { return {ticks_.data(), tick_count_}; }
  // The width of the longest label, in pixels.
  [[nodiscard]] double label_width() const;

 private:
  void place_ticks(double width, double step);

  double middle_;
  double middle_pixel_;
  double pixels_per_unit_;
  std::array<Tick, 24> ticks_{};
  size_t tick_count_ = 0;
};

}  // namespace timewarp::plot
