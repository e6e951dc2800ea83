#include "core/knn/cascade.hpp"

#include <algorithm>

namespace timewarp {
namespace {

bool worth_bounding(const Grid& grid, double limit) {
  return limit < kInfinity && !grid.a().empty() && !grid.b().empty() &&
         grid.measure().properties.linear;
}

}  // namespace

bool Cascade::make_envelope(const Grid& grid, Workspace& workspace) {
  if (!grid.metric().has_boxes()) return false;
  if (grid.window() == covered_) return true;
  // One on a's side takes at most twice as much.
  if (Envelope::bytes_needed(grid.window(), grid.coordinates()) > workspace.available_bytes() / 4)
    return false;
  forget();
  cover_columns(grid, envelope_, workspace);
  covered_ = grid.window();
  return true;
}

bool Cascade::last_was(const Comparison& comparison) const {
  const auto& [measure, metric, radius] = comparison;
  return &measure.type() == &last_.measure.type() && measure.parameters.vector.empty() &&
         measure.parameters.numbers == last_.measure.parameters.numbers &&
         metric.kind == last_.metric.kind && radius == last_.radius;
}

double Cascade::quick_bound(const Grid& grid, double limit, Workspace& workspace) {
  if (!worth_bounding(grid, limit)) return -kInfinity;
  if (last_was(grid.comparison())) {
    if (const std::optional<double> bound = repeat(grid.a())) return *bound;
  }
  const double from_ends = end_bound(grid);
  if (from_ends > limit || !make_envelope(grid, workspace)) return from_ends;
  keogh_ = PreparedKeogh(grid, envelope_);
  last_ = grid.comparison();
  return std::max(from_ends, keogh_bound(grid, envelope_, workspace));
}

bool Cascade::rules_out_slowly(const Grid& grid, double limit, Workspace& workspace) {
  if (!worth_bounding(grid, limit) || !make_envelope(grid, workspace)) return false;
  const bool separable = is_separable(grid);
  Envelope scratch(workspace);
  if (separable && improved_bound(grid, envelope_, scratch, workspace) > limit) return true;
  // After LB_Improved, LB_Keogh the other way round pays only where gaps cap the terms.
  if (separable && !grid.measure().has_gaps()) return false;
  const Grid turned(grid.b(), grid.a(), grid.comparison());
  cover_columns(turned, scratch, workspace);
  return keogh_bound(turned, scratch, workspace) > limit;
}

}  // namespace timewarp
