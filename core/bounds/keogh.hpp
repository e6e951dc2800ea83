#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

#include "core/bounds/envelope.hpp"
#include "core/bounds/excess.hpp"
#include "core/bounds/margin.hpp"
#include "core/measures/grid.hpp"

// Lower bounds for one pair, the cheapest first. None exceeds the computed distance, rounding
// included (docs/internals/proofs.md). Pass them the result of Comparison::bounding.
namespace timewarp {

// For any measure and lengths.
double length_bound(const Comparison& comparison, int64_t n, int64_t m);

// The least distance between two points whose coordinates' terms add up to 1. A term is a squared
// difference under sqeuclidean, and otherwise an absolute one.
inline double least_point_distance(const Metric& metric, int64_t coordinates) {
  const auto count = static_cast<double>(coordinates);
  if (metric.kind == MetricKind::kL2) return 1 / std::sqrt(count);
  if (metric.kind == MetricKind::kLinf) return 1 / count;
  return metric.kind == MetricKind::kPolyhedral ? 0 : 1;
}

// The rest take a measure with linear costs, and series that are not empty.

// LB_Kim: length_bound plus the distances of the first and the last pair.
double end_bound(const Grid& grid);

// Builds the envelope of b, which the bounds below take as `of_b`.
void cover_columns(const Grid& grid, Envelope& of_b, Workspace& workspace);

// LB_Keogh (Keogh and Ratanamahatana, 2005): the sum of the distances from a's points to `of_b`.
double keogh_bound(const Grid& grid, const Envelope& of_b, Workspace& workspace);

// Whether the distance is a sum over single values, as improved_bound needs. Then keogh_bound runs
// in SIMD too.
bool is_separable(const Grid& grid);

// LB_Improved (Lemire, 2009): LB_Keogh plus the distances from b's points to the envelope of a's
// projection onto `of_b`. The ends must not be relaxed.
double improved_bound(const Grid& grid, const Envelope& of_b, Envelope& scratch,
                      Workspace& workspace);

// keogh_bound for one b and one shape of a, with all that does not depend on a's values computed in
// advance. Most rows of a search need nothing else.
class PreparedKeogh {
 public:
  // Never gives a bound.
  PreparedKeogh() = default;
  // Gives bounds only if a is short, no cost is negative, and the metric is not polyhedral. Keeps
  // a view of the envelope.
  PreparedKeogh(const Grid& grid, const Envelope& of_b);

  // Takes a series that has not been validated. There is a bound only if it is valid and has the
  // shape of a, and not always then.
  [[nodiscard]] std::optional<double> bound(const Series& series) const {
    if (series.length != length_ || series.coordinates != coordinates_) return std::nullopt;
    const float sum = short_excess(series.values, intervals_);
    return std::isfinite(sum) ? std::optional(margin_.bound(sum)) : std::nullopt;
  }

  [[nodiscard]] const Intervals& intervals() const { return intervals_; }
  [[nodiscard]] const Margin& margin() const { return margin_; }

 private:
  int64_t length_ = -1;
  int64_t coordinates_ = 0;
  Intervals intervals_;
  Margin margin_;
};

}  // namespace timewarp
