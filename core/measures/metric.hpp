#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/base/series.hpp"
#include "core/measures/sphere.hpp"

namespace timewarp {

// The order is part of a stored format: add new metrics at the end.
enum class MetricKind { kL1, kL2, kLinf, kSquaredEuclidean, kPolyhedral, kHaversine, kCosine };
inline constexpr int kMetricCount = 7;

constexpr bool is_spherical(MetricKind kind) {
  return kind == MetricKind::kHaversine || kind == MetricKind::kCosine;
}

const char* name(MetricKind kind);
// Takes any letter case, and the names that other libraries use.
MetricKind parse_metric(std::string_view text);

// The distance between two points.
struct Metric {
  MetricKind kind = MetricKind::kL1;
  // Polyhedral only: `facet_count` vectors, one after another.
  std::span<const double> facets = {};
  int64_t facet_count = 0;

  [[nodiscard]] int64_t facet_coordinates() const { return std::ssize(facets) / facet_count; }
  // Scalar operations in one distance, for Workspace::check_interrupts.
  [[nodiscard]] int64_t work(int64_t coordinates) const {
    return coordinates * std::max<int64_t>(facet_count, is_spherical(kind) ? 8 : 1);
  }
  // Whether a bounding box of points gives a lower bound on distances to them, as most bounds need.
  [[nodiscard]] bool has_boxes() const { return !is_spherical(kind); }
  // Whether the distance is the absolute or the squared difference of two numbers.
  [[nodiscard]] bool is_univariate(int64_t coordinates) const {
    return coordinates == 1 && kind != MetricKind::kPolyhedral && has_boxes();
  }
  [[nodiscard]] bool is_absolute(int64_t coordinates) const {
    return is_univariate(coordinates) && kind != MetricKind::kSquaredEuclidean;
  }

  // The float8 values, or channels, that kernels take per point: coordinates, or a unit vector.
  [[nodiscard]] int64_t channels(int64_t coordinates) const {
    return coordinates + (is_spherical(kind) ? 1 : 0);
  }
  // Writes channel c to out[c * stride].
  void write_channels(const float* point, int64_t coordinates, double* out, int64_t stride) const;
};

// Refuses facets that are missing, misplaced, too many, or short of spanning their space.
void validate(const Metric& metric, Workspace& workspace);

// Refuses points that are not {longitude, latitude}. If `values` is null, only checks the shape.
void require_places(const Series& series, const char* argument);

// The reference arithmetic: widen to float8, and sum the coordinates in order. P and Q need only
// operator[].
template <MetricKind kKind, class P, class Q>
double point_distance(const Metric& metric, const P& p, const Q& q, int64_t coordinates) {
  const auto difference = [&](int64_t c) { return double{p[c]} - double{q[c]}; };
  if constexpr (kKind == MetricKind::kHaversine) {
    return sphere::metres(point_distance<MetricKind::kSquaredEuclidean>(
        metric, sphere::place_of(p[0], p[1]), sphere::place_of(q[0], q[1]), 3));
  } else if constexpr (kKind == MetricKind::kCosine) {
    const sphere::UnitVector u(p, coordinates);
    const sphere::UnitVector v(q, coordinates);
    const double square =
        point_distance<MetricKind::kSquaredEuclidean>(metric, u, v, coordinates + 1);
    if (square < sphere::kRoundingChord && sphere::are_parallel(u, v, coordinates)) return 0;
    return sphere::one_minus_cosine(square);
  } else if constexpr (kKind == MetricKind::kPolyhedral) {
    double largest = 0;
    const double* facet = metric.facets.data();
    for (int64_t f = 0; f < metric.facet_count; ++f, facet += coordinates) {
      double dot = facet[0] * difference(0);
      for (int64_t c = 1; c < coordinates; ++c) dot += facet[c] * difference(c);
      largest = std::max(largest, std::abs(dot));
    }
    return largest;
  } else if constexpr (kKind == MetricKind::kL1 || kKind == MetricKind::kLinf) {
    double total = std::abs(difference(0));
    for (int64_t c = 1; c < coordinates; ++c) {
      const double term = std::abs(difference(c));
      total = kKind == MetricKind::kL1 ? total + term : std::max(total, term);
    }
    return total;
  } else {
    double total = difference(0) * difference(0);
    for (int64_t c = 1; c < coordinates; ++c) total += difference(c) * difference(c);
    return kKind == MetricKind::kL2 ? std::sqrt(total) : total;
  }
}

// Calls `function.operator()<kind>()`, to lift the switch out of a loop.
template <class Function>
[[gnu::always_inline]] inline decltype(auto) with_metric_kind(MetricKind kind,
                                                              Function&& function) {
  switch (kind) {
    case MetricKind::kL1:
      return function.template operator()<MetricKind::kL1>();
    case MetricKind::kL2:
      return function.template operator()<MetricKind::kL2>();
    case MetricKind::kLinf:
      return function.template operator()<MetricKind::kLinf>();
    case MetricKind::kSquaredEuclidean:
      return function.template operator()<MetricKind::kSquaredEuclidean>();
    case MetricKind::kHaversine:
      return function.template operator()<MetricKind::kHaversine>();
    case MetricKind::kCosine:
      return function.template operator()<MetricKind::kCosine>();
    case MetricKind::kPolyhedral:
      break;
  }
  return function.template operator()<MetricKind::kPolyhedral>();
}

inline double point_distance(const Metric& metric, const float* p, const float* q,
                             int64_t coordinates) {
  return with_metric_kind(metric.kind, [&]<MetricKind kKind>() {
    return point_distance<kKind>(metric, p, q, coordinates);
  });
}

// To the point that has `value` in every coordinate.
inline double distance_to_uniform(const Metric& metric, const float* p, double value,
                                  int64_t coordinates) {
  struct Uniform {
    double value;
    double operator[](int64_t /*coordinate*/) const { return value; }
  };
  return with_metric_kind(metric.kind, [&]<MetricKind kKind>() {
    return point_distance<kKind>(metric, p, Uniform{value}, coordinates);
  });
}

}  // namespace timewarp
