#include "core/bounds/prepared_query.hpp"

#include <algorithm>

namespace timewarp {

void PreparedQuery::set_query(const Query& query, bool has_same_series) {
  const auto& [measure, metric, radius, paths, normalize] = query.comparison;
  const Comparison& last = query_.comparison;
  if (!has_same_series) covered_ = {};
  if (!has_same_series || &measure.type() != &last.measure.type() ||
      !measure.parameters.vector.empty() ||
      measure.parameters.numbers != last.measure.parameters.numbers ||
      metric.kind != last.metric.kind || radius != last.radius || paths != last.paths ||
      normalize != last.normalize)
    keogh_ = {};
  query_ = query;
}

std::optional<Grid> PreparedQuery::bounding_grid(const Series& series) const {
  const Grid grid = query_.grid(series);
  if (series.empty() || query_.series.empty()) return std::nullopt;
  if (grid.comparison().is_its_own_bounding())
    return grid.measure().properties.linear ? std::optional(grid) : std::nullopt;
  const Comparison simpler = grid.comparison().bounding();
  if (!simpler.measure.properties.linear) return std::nullopt;
  return Grid(grid.a(), grid.b(), simpler);
}

const Envelope* PreparedQuery::envelope(const Grid& grid, Workspace& workspace) {
  if (!grid.metric().has_boxes()) return nullptr;
  if (grid.window() == covered_) return &envelope_;
  // LB_Improved also needs an envelope of the other series, which takes at most twice as much.
  if (Envelope::bytes_needed(grid.window(), grid.coordinates()) > workspace.available_bytes() / 4)
    return nullptr;
  covered_ = {};
  keogh_ = {};
  cover_columns(grid, envelope_, workspace);
  covered_ = grid.window();
  return &envelope_;
}

double PreparedQuery::quick_bound(const Series& series, double threshold, Workspace& workspace) {
  if (threshold < kInfinity) {
    if (const std::optional<double> bound = repeat_bound(series)) return *bound;
  }
  const std::optional<Grid> grid = bounding_grid(series);
  if (!grid || threshold == kInfinity) return -kInfinity;
  const double from_ends = end_bound(*grid);
  if (from_ends > threshold || envelope(*grid, workspace) == nullptr) return from_ends;
  keogh_ = PreparedKeogh(*grid, envelope_);
  const std::optional<double> in_float4 = keogh_.bound(series);
  return std::max(from_ends, in_float4 ? *in_float4 : keogh_bound(*grid, envelope_, workspace));
}

}  // namespace timewarp
