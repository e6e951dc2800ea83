#pragma once

#include <cstdint>

#include "core/base/series.hpp"
#include "core/measures/measure.hpp"
#include "core/measures/metric.hpp"
#include "core/measures/step_pattern.hpp"
#include "core/measures/window.hpp"

namespace timewarp {

// Longer than any series.
inline constexpr int64_t kNoRadius = int64_t{1} << 40;

// Takes a whole number of points, or Infinity.
int64_t parse_radius(double radius);

// Takes a whole number of points.
int32_t parse_relax(double points);

// The options that change which paths there are.
struct PathRules {
  double max_slope = kInfinity;
  // Points that may be left out at the start of a, its end, the start of b and its end.
  std::array<int32_t, 4> relax = {};
  StepPattern step_pattern = StepPattern::kSymmetric1;
  // The option "normalize": "matched". Each cell where a path may end is divided by the points up
  // to it, and the least quotient wins. It needs Comparison::normalize and an open end.
  bool normalizes_each_end = false;

  [[nodiscard]] bool is_relaxed() const { return (relax[0] | relax[1] | relax[2] | relax[3]) != 0; }
  [[nodiscard]] bool is_usual() const {
    return max_slope == kInfinity && !is_relaxed() && step_pattern == StepPattern::kSymmetric1;
  }
  [[nodiscard]] bool is_asymmetric() const {
    return step_pattern == StepPattern::kAsymmetric ||
           step_pattern == StepPattern::kAsymmetricTransposed;
  }
  // For error messages: the name of an option that is not at its default.
  [[nodiscard]] const char* option_in_use() const;
  bool operator==(const PathRules&) const = default;
};

// All that decides a distance, apart from the two series.
struct Comparison {
  Measure measure = {};
  Metric metric = {};
  int64_t radius = kNoRadius;
  PathRules paths = {};
  bool normalize = false;

  // The cells whose points may be paired.
  [[nodiscard]] Window window(int64_t rows, int64_t columns) const {
    Window window = Window::band(rows, columns, radius);
    if (!paths.is_usual()) constrain(window);
    return window;
  }
  void constrain(Window& window) const;

  // The comparison that gives the same distance when a and b are swapped.
  [[nodiscard]] Comparison transposed() const;

  // For lower bounds: a comparison with a plain band and plain steps whose distance is no greater.
  [[nodiscard]] Comparison bounding() const;
  [[nodiscard]] bool is_its_own_bounding() const {
    return paths.is_usual() && !measure.reads_neighbours();
  }

  // Converts the best path's value to the distance, which never falls as the value grows. Under
  // PathRules::normalizes_each_end it gives only a lower bound; see Grid::end_value.
  [[nodiscard]] double result(double value, int64_t n, int64_t m) const {
    return result_is_value() ? value : read_out(value, n, m);
  }
  [[nodiscard]] bool result_is_value() const { return !normalize && measure.result_is_value(); }
  [[nodiscard]] double read_out(double value, int64_t n, int64_t m) const;
  // Up to rounding, the result is value * scale + shift. Neither series is empty.
  struct Readout {
    double scale;
    double shift;
  };
  [[nodiscard]] Readout readout(int64_t n, int64_t m) const;

  // Compares bit patterns, since 0 and -0 may give different results.
  bool operator==(const Comparison& other) const;
};

// Applies "normalize": "matched". With no open end, that is the same as `normalize` alone.
void normalize_by_matched_points(const MeasureType& type, PathRules& paths);

// Refuses options and metrics that have no meaning for the measure, or together.
void validate(const Comparison& comparison);
[[noreturn]] void refuse_option(const char* option, const MeasureType& type);

// Sets the step pattern and the diagonal weight that it implies. Throws if the user gave a
// different weight.
void set_step_pattern(std::string_view text, const MeasureType& type, bool has_weight,
                      Parameters& parameters, PathRules& paths);

// Refuses points that do not go with the metric, or with the vectors in options.
void require_suitable(const Comparison& comparison, const Series& series, const char* argument);

// Also refuses series whose points differ in their number of coordinates.
void require_comparable(const Series& a, const char* a_name, const Series& b, const char* b_name,
                        const Comparison& comparison);

}  // namespace timewarp
