#include "core/measures/alignment.hpp"

#include <cmath>
#include <utility>

namespace timewarp {

Walk::Walk(const Grid& grid, Workspace& workspace)
    : grid_(grid),
      workspace_(workspace),
      moves_(grid.rows() + grid.columns(), workspace),
      distance_(grid.a().empty() || grid.b().empty() ? 0 : grid.origin_value()),
      i_(grid.rows()),
      j_(grid.columns()) {}

void Walk::step_back(const Ways& predecessors) {
  Ways totals = grid_.ways_into(i_, j_, predecessors);
  // A SIMD sweep may compute gap cells outside the corridor. Ignore them, as the textbook does.
  if (!grid_.corridor().contains(i_ - 1, j_)) totals.along_a = kInfinity;
  if (!grid_.corridor().contains(i_, j_ - 1)) totals.along_b = kInfinity;
  if (count_ == 0) require_finite_distance(distance_ = totals.least());
  step_back(totals.best());
  workspace_.check_interrupts(4 * grid_.work_per_cell());
}

void Walk::stride_back(int stride) {
  const std::span<const Move> moves =
      strides_of(grid_.comparison().paths.step_pattern)[stride].moves();
  for (auto move = moves.rbegin(); move != moves.rend(); ++move) step_back(*move);
  workspace_.check_interrupts(8 * grid_.work_per_cell());
}

bool PathEnd::has_path(const Grid& grid) const {
  if (grid.comparison().paths.step_pattern == StepPattern::kSymmetric1)
    require_finite_distance(value);
  return value < kInfinity;
}

// The corridor forces equal-cost gaps to zigzag. Restore the tie rule's order: back along a first.
void Walk::put_gaps_in_order() {
  int64_t next_along_a = 0;
  for (int64_t k = 0; k < count_; ++k) {
    if (moves_[k] == Move::kDiagonal) next_along_a = k + 1;
    if (moves_[k] == Move::kAlongA) std::swap(moves_[k], moves_[next_along_a++]);
    workspace_.check_interrupts(1);
  }
}

Buffer<Step> Walk::finish() {
  const int64_t origin = grid_.origin();
  const bool pairs = !grid_.measure().has_gaps();
  while (pairs ? !grid_.window().is_start(i_, j_) : i_ + j_ > 0) {
    step_back(i_ > origin ? Move::kAlongA : Move::kAlongB);
    workspace_.check_interrupts(1);
  }
  if (!pairs && !grid_.measure().gaps_vary()) put_gaps_in_order();

  Buffer<Step> steps(count_ + origin, workspace_);
  Step* step = steps.data();
  auto i = static_cast<int32_t>(i_);
  auto j = static_cast<int32_t>(j_);
  if (pairs) *step++ = {i, j, grid_.pair_distance(i, j)};
  for (int64_t k = count_ - 1; k >= 0; --k) {
    const Move move = moves_[k];
    const bool in_a = move != Move::kAlongB;
    const bool in_b = move != Move::kAlongA;
    i += rows_of(move);
    j += columns_of(move);
    *step++ = {pairs || in_a ? i : 0, pairs || in_b ? j : 0, grid_.step_cost(i, j, move)};
    workspace_.check_interrupts(grid_.work_per_cell());
  }
  return steps;
}

void require_finite_distance(double distance) {
  if (!std::isfinite(distance)) refuse_overflow();
}

double forced_distance(const Grid& grid, Workspace& workspace) {
  const Series& present = grid.a().empty() ? grid.b() : grid.a();
  if (!grid.measure().has_gaps()) return present.empty() ? 0 : kInfinity;
  double total = 0;
  for (int64_t k = 0; k < present.length; ++k) {
    total += grid.gap(present, k);
    workspace.check_interrupts(present.coordinates);
  }
  return total;
}

Alignment forced_alignment(const Grid& grid, Workspace& workspace) {
  Alignment alignment{forced_distance(grid, workspace), {}};
  if (grid.measure().has_gaps()) alignment.steps = Walk(grid, workspace).finish();
  return alignment;
}

}  // namespace timewarp
