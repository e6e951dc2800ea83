#include "core/bounds/keogh.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/assert.hpp"
#include "core/bounds/place_box.hpp"

namespace timewarp {
namespace {

// A lower bound of a path's value, from the side steps that the lengths force.
double forced_value(const Comparison& comparison, int64_t n, int64_t m) {
  const Measure& measure = comparison.measure;
  if (!measure.has_gaps() && (n == 0) != (m == 0)) return kInfinity;
  const std::optional<LinearCosts>& costs = measure.properties.linear;
  if (!costs || comparison.paths.is_relaxed())
    return measure.properties.never_falls && !measure.has_gaps() ? 0 : -kInfinity;
  if (!costs->side_slope.empty()) return -kInfinity;
  const int64_t side_steps = costs->side_cost < 0 ? n + m : std::abs(n - m);
  return lowered(costs->side_cost * static_cast<double>(side_steps));
}

// How LB_Keogh's sum becomes a bound: each point's distance to its box is capped at `cap`, and the
// sum goes through `margin`.
struct Charges {
  // `both_sides` if the points of b are charged too.
  Charges(const Grid& grid, bool both_sides) {
    const LinearCosts& costs = *grid.measure().properties.linear;
    const int64_t values = grid.a().value_count() + grid.b().value_count();
    margin = Margin(std::min(values, kLongestFloatSum), static_cast<double>(values) * 0x1p-148,
                    costs.least_weight());
    // Each gap in the shorter series forces one more in the longer.
    const bool doubles_gaps = !both_sides && grid.rows() <= grid.columns();
    if (grid.measure().has_gaps()) cap = costs.side_cost * (doubles_gaps ? 2 : 1);
    if (doubles_gaps || !grid.measure().has_gaps()) {
      margin.offset = forced_value(grid.comparison(), grid.rows(), grid.columns());
    }
    margin.read_out(grid.comparison(), grid.rows(), grid.columns());
  }

  [[nodiscard]] Intervals intervals(const Series& series, const Envelope& boxes,
                                    const Metric& metric) const {
    return {boxes.lower(), boxes.upper(), series.value_count(),
            metric.kind == MetricKind::kSquaredEuclidean, round_down(cap)};
  }

  Margin margin;
  double cap = kInfinity;
};

bool may_be_negative(const Grid& grid) {
  return grid.measure().properties.linear->may_be_negative();
}

// At most the computed distance from a point to any point of a box. This repeats point_distance's
// sequence of operations on intervals, and rounding is monotone.
double polyhedral_distance(const Metric& metric, const float* p, const float* lower,
                           const float* upper) {
  const int64_t coordinates = metric.facet_coordinates();
  double result = 0;
  for (int64_t f = 0; f < metric.facet_count; ++f) {
    const double* facet = &metric.facets[f * coordinates];
    double least = 0;
    double most = 0;
    for (int64_t c = 0; c < coordinates; ++c) {
      const double to_lower = facet[c] * (double{p[c]} - double{lower[c]});
      const double to_upper = facet[c] * (double{p[c]} - double{upper[c]});
      least += std::min(to_lower, to_upper);
      most += std::max(to_lower, to_upper);
    }
    result = std::max({result, least, -most});
  }
  return result;
}

// Adds up `charge(point, distance to its box)` over a.
template <class Charge>
double sum_over_boxes(const Grid& grid, const Envelope& of_b, Workspace& workspace, Charge charge) {
  const Series& a = grid.a();
  const Metric& metric = grid.metric();
  std::array<float, kMaxCoordinates> nearest;
  double total = 0;
  for (int64_t at = 0; at < a.value_count(); at += a.coordinates) {
    const float* p = a.values + at;
    const float* lower = of_b.lower() + at;
    const float* upper = of_b.upper() + at;
    for (int64_t c = 0; c < a.coordinates; ++c)
      nearest[c] = std::min(std::max(p[c], lower[c]), upper[c]);
    total += charge(p, metric.facet_count != 0
                           ? polyhedral_distance(metric, p, lower, upper)
                           : point_distance(metric, p, nearest.data(), a.coordinates));
    workspace.check_interrupts(grid.work_per_cell());
  }
  return total;
}

// Terms of both signs can cancel, so each goes through `lowered` before it is added.
double signed_gap_bound(const Grid& grid, const Envelope& of_b, Workspace& workspace) {
  const Measure& measure = grid.measure();
  double total = sum_over_boxes(grid, of_b, workspace, [&](const float* point, double distance) {
    return lowered(
        std::min(distance, measure.gap({point, point, grid.coordinates(), &grid.metric()})));
  });
  for (int64_t j = 0; j < grid.columns(); ++j) {
    total += lowered(std::min(0.0, grid.gap(grid.b(), j)));
    workspace.check_interrupts(grid.coordinates());
  }
  return grid.result(total);
}

}  // namespace

double length_bound(const Comparison& comparison, int64_t n, int64_t m) {
  return comparison.result(forced_value(comparison, n, m), n, m);
}

double end_bound(const Grid& grid) {
  TIMEWARP_ASSERT(!grid.a().empty() && !grid.b().empty());
  const Measure& measure = grid.measure();
  const double from_lengths = forced_value(grid.comparison(), grid.rows(), grid.columns());
  if (measure.has_gaps() || grid.comparison().paths.is_relaxed()) return grid.result(from_lengths);
  const auto distance = [&](int64_t i, int64_t j) {
    return grid.metric().kind == MetricKind::kHaversine
               ? least_metres_between(grid.a().point(i - 1), grid.b().point(j - 1))
               : grid.pair_distance(i, j);
  };
  double ends = distance(1, 1);
  if (grid.rows() + grid.columns() > 2)
    ends += measure.properties.linear->least_weight() * distance(grid.rows(), grid.columns());
  return grid.result(from_lengths + lowered(ends));
}

void cover_columns(const Grid& grid, Envelope& of_b, Workspace& workspace) {
  of_b.cover(grid.b(), grid.window(), workspace);
  if (grid.comparison().paths.is_relaxed()) {
    of_b.open_ends(grid.window(), grid.coordinates(), workspace);
  } else if (!grid.measure().has_gaps()) {
    of_b.pin_ends(grid.b(), grid.rows());
  }
}

bool is_separable(const Grid& grid) {
  const MetricKind kind = grid.metric().kind;
  if (kind == MetricKind::kPolyhedral || !grid.metric().has_boxes() || may_be_negative(grid))
    return false;
  // A gap replaces a whole point, so with gaps only a univariate distance is separable.
  return grid.coordinates() == 1 ||
         (!grid.measure().has_gaps() &&
          (kind == MetricKind::kL1 || kind == MetricKind::kSquaredEuclidean));
}

double keogh_bound(const Grid& grid, const Envelope& of_b, Workspace& workspace) {
  TIMEWARP_ASSERT(!grid.a().empty() && !grid.b().empty());
  if (may_be_negative(grid)) return signed_gap_bound(grid, of_b, workspace);
  const Charges charges(grid, false);
  const auto capped = [&](const float*, double distance) {
    return std::min(distance, charges.cap);
  };
  return charges.margin.bound(
      is_separable(grid)
          ? excess(grid.a().values, charges.intervals(grid.a(), of_b, grid.metric()), workspace)
          : sum_over_boxes(grid, of_b, workspace, capped));
}

double improved_bound(const Grid& grid, const Envelope& of_b, Envelope& scratch,
                      Workspace& workspace) {
  TIMEWARP_ASSERT(is_separable(grid) && !grid.comparison().paths.is_relaxed());
  // The first pass has counted the two end pairs in full, so the second must not count them.
  const bool pinned = !grid.measure().has_gaps();
  scratch.cover_projection(grid.a(), of_b, pinned,
                           grid.comparison().window(grid.columns(), grid.rows()), workspace);
  if (pinned) scratch.pin_ends(grid.b(), grid.columns());
  const Charges charges(grid, true);
  const auto sum = [&](const Series& series, const Envelope& boxes) {
    return excess(series.values, charges.intervals(series, boxes, grid.metric()), workspace);
  };
  return charges.margin.bound(sum(grid.a(), of_b) + sum(grid.b(), scratch));
}

PreparedKeogh::PreparedKeogh(const Grid& grid, const Envelope& of_b) {
  if (!grid.metric().has_boxes() || grid.metric().kind == MetricKind::kPolyhedral ||
      may_be_negative(grid) || grid.a().value_count() > kLongestFloatSum)
    return;
  const Charges charges(grid, false);
  length_ = grid.rows();
  coordinates_ = grid.coordinates();
  intervals_ = charges.intervals(grid.a(), of_b, grid.metric());
  margin_ = charges.margin;
  if (is_separable(grid)) return;
  intervals_.coordinates = coordinates_;
  intervals_.metric = grid.metric().kind;
  // Under l2 a square that underflowed has its root taken, so 2^-148 a value becomes 2^-74.
  if (intervals_.metric == MetricKind::kL2) margin_.slack *= 0x1p74;
}

}  // namespace timewarp
