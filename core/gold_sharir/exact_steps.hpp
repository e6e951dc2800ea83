#pragma once

#include "core/base/workspace.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/measures/alignment.hpp"

namespace timewarp::gold_sharir {

// Finishes the walk. Each step's cost is exact and rounded once, as is their sum.
template <class Int>
Alignment exact_alignment(const ExactGrid<Int>& grid, Walk& walk, Workspace& workspace) {
  Alignment alignment{0, walk.finish()};
  const bool pairs = !grid.grid().measure().has_gaps();
  Int total = 0;
  Step before{0, 0, 0};
  for (Step& step : alignment.steps.span()) {
    const bool in_a = step.i != (pairs ? before.i : 0);
    const bool in_b = step.j != (pairs ? before.j : 0);
    const Move side_move = in_a ? Move::kAlongA : Move::kAlongB;
    const Int cost = pairs && before.i == 0
                         ? grid.origin_value()
                         : grid.weight(step.i, step.j, in_a && in_b ? Move::kDiagonal : side_move);
    step.cost = grid.round(cost);
    total += cost;
    before = step;
    workspace.check_interrupts(grid.work_per_weight() + 16 * kWorkPerSum<Int>);
  }
  alignment.distance = grid.round(total);
  require_finite_distance(alignment.distance);
  return alignment;
}

}  // namespace timewarp::gold_sharir
