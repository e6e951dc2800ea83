#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/diagonal_values.hpp"
#include "core/gold_sharir/exact_grid.hpp"

namespace timewarp::gold_sharir {

// A box of GED in which no pair costs less than leaving out both its points. Gaps cost the same in
// any order, so a cell is best reached straight along its row or its column. `l[j - i]` is the
// value of the cell (i, j): on L before the call, and on R after it.
template <class Int>
void cross_gap_box(const ExactGrid<Int>& grid, const Region& box, Int* l, Integers<Int>& scratch,
                   Workspace& workspace) {
  const int64_t rows = box.rows;
  const int64_t columns = box.columns;
  // Both are indexed by diagonal, like `l`. `gaps` has prefix sums of gap costs from the corner.
  Int* const before = scratch.reserve(2 * (rows + columns + 1)) + rows;
  Int* const gaps = before + rows + columns + 1;
  copy_values<Int>({l - rows, l + columns + 1}, before - rows, workspace);
  gaps[0] = 0;
  for_each_index<Int>(1, rows, workspace, [&](int64_t i) {
    gaps[-i] = gaps[1 - i] + grid.side_cost(Side::kA, box.row + i);
  });
  for_each_index<Int>(1, columns, workspace, [&](int64_t j) {
    gaps[j] = gaps[j - 1] + grid.side_cost(Side::kB, box.column + j);
  });
  for_each_index<Int>(1 - rows, columns - 1, workspace, [=](int64_t d) {
    const int64_t i = std::min(rows, columns - d);
    const int64_t j = i + d;
    l[d] = std::min<Int>(before[j] + gaps[-i], before[-i] + gaps[j]);
  });
}

}  // namespace timewarp::gold_sharir
