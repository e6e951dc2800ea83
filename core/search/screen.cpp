#include "core/search/screen.hpp"

#include <algorithm>

namespace timewarp {
namespace {

bool worth_bounding(const Grid& grid, double limit) {
  return limit < kInfinity && !grid.a().empty() && !grid.b().empty();
}

}  // namespace

const Envelope* Screen::envelope(const Grid& grid, Workspace& workspace) {
  const int64_t radius = grid.comparison().radius;
  if (grid.rows() == covered_length_ && radius == covered_radius_) return &envelope_;
  // One on a's side takes at most twice as much.
  constexpr size_t kShareOfMemory = 4;
  if (Envelope::bytes_needed(grid.b(), grid.rows(), radius) >
      workspace.available_bytes() / kShareOfMemory) {
    return nullptr;
  }
  forget();
  envelope_.cover(grid.b(), grid.rows(), grid.comparison(), workspace);
  covered_length_ = grid.rows();
  covered_radius_ = radius;
  return &envelope_;
}

bool Screen::sifts_for(const Comparison& comparison) const {
  const auto& [measure, metric, radius] = comparison;
  return measure.side_slope.empty() && measure.side_cost == sifted_.measure.side_cost &&
         measure.diagonal_weight == sifted_.measure.diagonal_weight &&
         metric.kind == sifted_.metric.kind && radius == sifted_.radius;
}

double Screen::quick_bound(const Grid& grid, double limit, Workspace& workspace) {
  if (!worth_bounding(grid, limit)) return -kInfinity;
  if (sifts_for(grid.comparison())) {
    if (const std::optional<double> bound = sift(grid.a())) return *bound;
  }
  const double from_ends = end_bound(grid);
  const Envelope* of_b = from_ends > limit ? nullptr : envelope(grid, workspace);
  if (of_b == nullptr) return from_ends;
  sieve_ = Sieve(grid, *of_b);
  sifted_ = grid.comparison();
  return std::max(from_ends, keogh_bound(grid, *of_b, workspace));
}

bool Screen::rules_out_slowly(const Grid& grid, double limit, Workspace& workspace) {
  const Envelope* of_b = worth_bounding(grid, limit) ? envelope(grid, workspace) : nullptr;
  if (of_b == nullptr) return false;
  const bool separable = is_separable(grid);
  Envelope scratch(workspace);
  if (separable && improved_bound(grid, *of_b, scratch, workspace) > limit) return true;
  // After LB_Improved, LB_Keogh the other way round rules out too few couplings to pay.
  if (separable && grid.measure().side_steps_pair) return false;
  scratch.cover(grid.a(), grid.columns(), grid.comparison(), workspace);
  return keogh_bound(Grid(grid.b(), grid.a(), grid.comparison()), scratch, workspace) > limit;
}

}  // namespace timewarp
