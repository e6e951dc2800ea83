#include "core/search/screen.hpp"

#include <algorithm>

#include "core/search/bounds.hpp"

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

double Screen::quick_bound(const Grid& grid, double limit, Workspace& workspace) {
  if (!worth_bounding(grid, limit)) return -kInfinity;
  const double from_ends = end_bound(grid);
  const Envelope* of_b = from_ends > limit ? nullptr : envelope(grid, workspace);
  return of_b != nullptr ? std::max(from_ends, keogh_bound(grid, *of_b, workspace)) : from_ends;
}

bool Screen::rules_out_slowly(const Grid& grid, double limit, Workspace& workspace) {
  const Envelope* of_b = worth_bounding(grid, limit) ? envelope(grid, workspace) : nullptr;
  if (of_b == nullptr) return false;
  const bool separable = is_separable(grid);
  Envelope scratch(workspace);
  if (separable && improved_bound(grid, *of_b, scratch, workspace) > limit) return true;
  scratch.cover(grid.a(), grid.columns(), grid.comparison(), workspace);
  return keogh_bound(Grid(grid.b(), grid.a(), grid.comparison()), scratch, workspace) > limit;
}

}  // namespace timewarp
