#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/base/workspace.hpp"

namespace timewarp {

enum class MetricKind { kL1, kL2, kLinf, kSquaredEuclidean, kPolyhedral };

const char* name(MetricKind kind);
// Takes any letter case.
MetricKind parse_metric(std::string_view text);

// The distance between two points.
struct Metric {
  MetricKind kind = MetricKind::kL1;
  // Polyhedral only: `facet_count` vectors, one after another.
  std::span<const double> facets = {};
  int64_t facet_count = 0;

  [[nodiscard]] int64_t facet_coordinates() const { return std::ssize(facets) / facet_count; }
  // Scalar operations in one distance, for Workspace::spend.
  [[nodiscard]] int64_t work(int64_t coordinates) const {
    return coordinates * std::max<int64_t>(facet_count, 1);
  }
};

// Refuses facets that are missing, misplaced, too many, or short of spanning their space.
void validate(const Metric& metric, Workspace& workspace);

// The reference arithmetic: widen to float8, and sum the coordinates in order.
template <MetricKind kKind>
double point_distance(const Metric& metric, const float* p, const float* q, int64_t coordinates) {
  const auto difference = [&](int64_t c) { return double{p[c]} - double{q[c]}; };
  if constexpr (kKind == MetricKind::kPolyhedral) {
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

}  // namespace timewarp
