#include "core/search/bounds.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace timewarp {
namespace {

// More than the rounding of a bound and of a distance together.
constexpr double kRelativeMargin = 0x1p-11;
constexpr double kUnderflowMargin = 0x1p-148;

// Turns a sum of terms that are 0 or more into a bound that holds after rounding.
double with_margins(double total, const Grid& grid) {
  const auto values = static_cast<double>(grid.a().value_count() + grid.b().value_count());
  return std::min(total, std::numeric_limits<double>::max()) * (1 - kRelativeMargin) -
         values * kUnderflowMargin;
}

bool has_signed_gaps(const Measure& measure) {
  return measure.side_cost < 0 || !measure.side_slope.empty();
}

// The share of a pair's distance that the cheapest step onto it costs.
double least_weight(const Measure& measure) { return std::min(measure.diagonal_weight, 1.0); }

double length_cost(const Grid& grid) {
  return grid.measure().side_cost * static_cast<double>(std::abs(grid.rows() - grid.columns()));
}

// A bound of `base` plus `slope` times the sum of the points' distances to their boxes, where each
// counts for at most `cap`.
struct Charges {
  double base;
  double slope;
  double cap;
};

Charges keogh_charges(const Grid& grid) {
  const Measure& measure = grid.measure();
  if (measure.side_steps_pair) return {length_cost(grid), least_weight(measure), kInfinity};
  // Each gap in the shorter series forces one more in the longer.
  if (grid.rows() <= grid.columns()) return {length_cost(grid), 1, 2 * measure.side_cost};
  return {0, 1, measure.side_cost};
}

// point_distance on intervals. It rounds in the same order and rounding is monotone, so the result
// is at most the computed distance to any point of the box.
template <MetricKind kKind>
double box_distance(const Metric& metric, const float* p, const float* lower, const float* upper,
                    int64_t coordinates) {
  double result = 0;
  if constexpr (kKind == MetricKind::kPolyhedral) {
    const double* facet = metric.facets.data();
    for (int64_t f = 0; f < metric.facet_count; ++f, facet += coordinates) {
      double least = 0;
      double most = 0;
      for (int64_t c = 0; c < coordinates; ++c) {
        const double to_lower = facet[c] * (double{p[c]} - double{lower[c]});
        const double to_upper = facet[c] * (double{p[c]} - double{upper[c]});
        least += std::min(to_lower, to_upper);
        most += std::max(to_lower, to_upper);
      }
      result = std::max(result, std::max(least, -most));
    }
    return result;
  }
  for (int64_t c = 0; c < coordinates; ++c) {
    const double excess = double{p[c]} - double{std::min(std::max(p[c], lower[c]), upper[c])};
    if constexpr (kKind == MetricKind::kL1) {
      result += std::abs(excess);
    } else if constexpr (kKind == MetricKind::kLinf) {
      result = std::max(result, std::abs(excess));
    } else {
      result += excess * excess;
    }
  }
  return kKind == MetricKind::kL2 ? std::sqrt(result) : result;
}

// Adds up `charge(point, distance to its box)` over a.
template <class Charge>
double sum_over_boxes(const Grid& grid, const Envelope& of_b, Workspace& workspace, Charge charge) {
  const Series& a = grid.a();
  return with_metric_kind(grid.metric().kind, [&]<MetricKind kKind>() {
    double total = 0;
    for (int64_t at = 0; at < a.value_count(); at += a.coordinates) {
      total +=
          charge(a.values + at, box_distance<kKind>(grid.metric(), a.values + at, of_b.lower() + at,
                                                    of_b.upper() + at, a.coordinates));
      workspace.spend(grid.work_per_cell());
    }
    return total;
  });
}

Intervals intervals_for(const Series& series, const Envelope& boxes, const Metric& metric,
                        double cap) {
  return {boxes.lower(), boxes.upper(), series.value_count(),
          metric.kind == MetricKind::kSquaredEuclidean, round_down(cap)};
}

// Terms of both signs cancel, so each takes its own margin.
double signed_gap_bound(const Grid& grid, const Envelope& of_b, Workspace& workspace) {
  const Measure& measure = grid.measure();
  const auto lowered = [](double term) {
    return term - std::abs(term) * kRelativeMargin - kUnderflowMargin;
  };
  double total = sum_over_boxes(grid, of_b, workspace, [&](const float* point, double distance) {
    return lowered(std::min(distance, measure.side_cost_at(point)));
  });
  for (int64_t j = 0; j < grid.columns(); ++j) {
    total += lowered(std::min(0.0, measure.side_cost_at(grid.b().point(j))));
    workspace.spend(grid.coordinates());
  }
  return total;
}

}  // namespace

bool is_separable(const Grid& grid) {
  const MetricKind kind = grid.metric().kind;
  if (kind == MetricKind::kPolyhedral || has_signed_gaps(grid.measure())) return false;
  // A gap replaces a whole point, so a matching separates only on the line.
  return grid.coordinates() == 1 ||
         (grid.measure().side_steps_pair &&
          (kind == MetricKind::kL1 || kind == MetricKind::kSquaredEuclidean));
}

double end_bound(const Grid& grid) {
  const Measure& measure = grid.measure();
  if (has_signed_gaps(measure)) return -kInfinity;
  double total = length_cost(grid);
  if (measure.side_steps_pair) {
    total += grid.pair_distance(1, 1);
    if (grid.rows() + grid.columns() > 2) {
      total += least_weight(measure) * grid.pair_distance(grid.rows(), grid.columns());
    }
  }
  return with_margins(total, grid);
}

double keogh_bound(const Grid& grid, const Envelope& of_b, Workspace& workspace) {
  if (has_signed_gaps(grid.measure())) return signed_gap_bound(grid, of_b, workspace);
  const Charges charges = keogh_charges(grid);
  const auto capped = [&](const float*, double distance) {
    return std::min(distance, charges.cap);
  };
  const double sum =
      is_separable(grid)
          ? excess(grid.a().values, intervals_for(grid.a(), of_b, grid.metric(), charges.cap),
                   workspace)
          : sum_over_boxes(grid, of_b, workspace, capped);
  return with_margins(charges.base + charges.slope * sum, grid);
}

double improved_bound(const Grid& grid, const Envelope& of_b, Envelope& scratch,
                      Workspace& workspace) {
  const Measure& measure = grid.measure();
  const Charges charges =
      measure.side_steps_pair ? keogh_charges(grid) : Charges{0, 1, measure.side_cost};
  scratch.cover_projection(grid.a(), grid.b(), of_b, grid.comparison(), workspace);
  const auto sum = [&](const Series& series, const Envelope& boxes) {
    return excess(series.values, intervals_for(series, boxes, grid.metric(), charges.cap),
                  workspace);
  };
  return with_margins(charges.base + charges.slope * (sum(grid.a(), of_b) + sum(grid.b(), scratch)),
                      grid);
}

Sieve::Sieve(const Grid& grid, const Envelope& of_b) {
  if (!is_separable(grid) || grid.a().value_count() > kLongestFloatSum) return;
  const Charges charges = keogh_charges(grid);
  length_ = grid.rows();
  coordinates_ = grid.coordinates();
  intervals_ = intervals_for(grid.a(), of_b, grid.metric(), charges.cap);
  base_ = with_margins(charges.base, grid);
  slope_ = charges.slope * (1 - kRelativeMargin);
}

}  // namespace timewarp
