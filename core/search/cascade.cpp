#include "core/search/cascade.hpp"

#include <algorithm>

namespace timewarp {
namespace {

bool worth_bounding(const Grid& grid, double threshold) {
  return threshold < kInfinity && !grid.a().empty() && !grid.b().empty();
}

// There is none unless its costs are linear.
std::optional<Grid> bounding_grid(const Grid& grid) {
  if (grid.comparison().is_its_own_bounding())
    return grid.measure().properties.linear ? std::optional(grid) : std::nullopt;
  const Comparison simpler = grid.comparison().bounding();
  if (!simpler.measure.properties.linear) return std::nullopt;
  return Grid(grid.a(), grid.b(), simpler);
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
  const auto& [measure, metric, radius, paths, normalize] = comparison;
  return &measure.type() == &last_.measure.type() && measure.parameters.vector.empty() &&
         measure.parameters.numbers == last_.measure.parameters.numbers &&
         metric.kind == last_.metric.kind && radius == last_.radius && paths == last_.paths &&
         normalize == last_.normalize;
}

double Cascade::quick_bound(const Grid& given, double threshold, Workspace& workspace) {
  if (!worth_bounding(given, threshold)) return -kInfinity;
  if (last_was(given.comparison())) {
    if (const std::optional<double> bound = repeat(given.a())) return *bound;
  }
  const std::optional<Grid> grid = bounding_grid(given);
  if (!grid) return -kInfinity;
  const double from_ends = end_bound(*grid);
  if (from_ends > threshold || !make_envelope(*grid, workspace)) return from_ends;
  keogh_ = PreparedKeogh(*grid, envelope_);
  last_ = given.comparison();
  return std::max(from_ends, keogh_bound(*grid, envelope_, workspace));
}

bool Cascade::rules_out_slowly(const Grid& given, double threshold, Workspace& workspace) {
  const std::optional<Grid> grid =
      worth_bounding(given, threshold) ? bounding_grid(given) : std::nullopt;
  if (!grid || !make_envelope(*grid, workspace)) return false;
  const bool improves = is_separable(*grid) && !grid->comparison().paths.is_relaxed();
  Envelope scratch(workspace);
  if (improves && improved_bound(*grid, envelope_, scratch, workspace) > threshold) return true;
  // After LB_Improved, LB_Keogh the other way round pays only where gaps cap the terms.
  if (improves && !grid->measure().has_gaps()) return false;
  const Grid transposed(grid->b(), grid->a(), grid->comparison().transposed());
  cover_columns(transposed, scratch, workspace);
  return keogh_bound(transposed, scratch, workspace) > threshold;
}

}  // namespace timewarp
