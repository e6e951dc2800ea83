#pragma once

#include <cstdint>

#include "core/base/series.hpp"
#include "core/measures/measure.hpp"
#include "core/measures/metric.hpp"
#include "core/measures/window.hpp"

namespace timewarp {

// Longer than any series.
inline constexpr int64_t kNoRadius = int64_t{1} << 40;

// Takes a whole number of points, or Infinity.
int64_t parse_radius(double radius);

// All that decides a distance, apart from the two series.
struct Comparison {
  Measure measure = {};
  Metric metric = {};
  int64_t radius = kNoRadius;

  // The cells whose points may be paired.
  [[nodiscard]] Window window(int64_t rows, int64_t columns) const {
    return Window::band(rows, columns, radius);
  }
  // To the bit, since 0 and -0 may give different results.
  bool operator==(const Comparison& other) const;
};

// Refuses points that do not go with the metric, or with the vectors in options.
void require_suitable(const Comparison& comparison, const Series& series, const char* argument);

// Also refuses series whose points differ in their number of coordinates.
void require_comparable(const Series& a, const char* a_name, const Series& b, const char* b_name,
                        const Comparison& comparison);

}  // namespace timewarp
