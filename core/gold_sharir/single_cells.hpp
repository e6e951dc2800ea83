#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/exact_grid.hpp"

// The thin regions between growing boxes are too small to repay a first stage, so they use the
// plain recurrence, in exact integers. `l[j - i]` is the value of the cell (i, j): on L before the
// call, and on R after it.
namespace timewarp::gold_sharir {

// If `moves` is not null, it receives the best move into each cell, by row.
template <class Int>
void cross_cells(const ExactGrid<Int>& grid, const Region& region, Int* l, Move* moves,
                 Workspace& workspace) {
  const TermLayout layout = grid.layout();
  const bool pairs = !grid.grid().measure().has_gaps();
  const int64_t piece = Workspace::kPollInterval / grid.work_per_weight() / 8 + 1;
  for (int64_t i = 1; i <= region.rows; ++i, --l) {
    const Int* const p = grid.terms(Side::kA, region.row + i);
    const Int* q = grid.terms(Side::kB, region.column + 1);
    const Int side_cost = layout.side_cost(p);
    Int left = l[-1];
    for (int64_t j = 0; j < region.columns;) {
      const int64_t end = std::min(j + piece, region.columns);
      workspace.check_interrupts((end - j) * grid.work_per_weight());
      for (; j < end; ++j, q += layout.size()) {
        const Int distance = layout.distance(p, q, false);
        const Int diagonal =
            l[j] + (layout.weighs_diagonal ? layout.distance(p, q, true) : distance);
        const Int along_a = l[j + 1] + side_cost;
        const Int along_b = left + layout.side_cost(q);
        Int side = along_a <= along_b ? along_a : along_b;
        if (pairs) side += distance;
        l[j] = left = diagonal <= side ? diagonal : side;
        if (moves != nullptr) {
          const Move side_move = along_a <= along_b ? Move::kAlongA : Move::kAlongB;
          *moves++ = diagonal <= side ? Move::kDiagonal : side_move;
        }
      }
    }
  }
}

}  // namespace timewarp::gold_sharir
