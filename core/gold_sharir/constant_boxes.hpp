#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/diagonal_values.hpp"

// Boxes in which both blocks are constant, so that each kind of step has one cost. `l[j - i]` is
// the value of the cell (i, j): on L before the call, and on R after it.
namespace timewarp::gold_sharir {

// Under plain DTW a value never falls along a run. So the first row and column are prefix minima,
// and any other cell is its diagonal predecessor plus the distance.
template <class Int>
void cross_plain_constant_box(int64_t rows, int64_t columns, const Int distance, Int* l,
                              Workspace& workspace) {
  const Int first = std::min({l[-1], l[0], l[1]});
  const auto along = [&](int64_t direction, int64_t length, int64_t depth) {
    Int least = first;
    for_each_index<Int>(1, length - 1, workspace, [&](int64_t k) {
      Int& value = l[direction * k];
      least = std::min<Int>(least + distance, value);
      value = least + distance * std::min(depth, length - k);
    });
  };
  along(1, columns, rows);
  along(-1, rows, columns);
  l[0] = first + distance * std::min(rows, columns);
}

template <class Int>
struct StepCosts {
  Int diagonal;
  Int along_a;
  Int along_b;
};

// The best paths whose side steps all go along the series that has `depth` points in the box. They
// reach diagonal d from diagonals d to d + depth, so the best is a sliding-window minimum, computed
// from prefix and suffix minima of blocks. A `kDirection` of -1 transposes the box. Calls `found(d,
// value)` for all of R. `keys` needs room for L.
template <int kDirection, class Int, class Found>
void best_with_one_side_step(int64_t depth, int64_t length, const Int diagonal, const Int side,
                             const Int* l, Int* keys, Int* suffix_minima, Workspace& workspace,
                             Found found) {
  keys += depth;
  const Int slope = side - diagonal;
  for_each_index<Int>(1 - depth, 0, workspace,
                      [=](int64_t d) { keys[d] = l[kDirection * d] + side * d; });
  for_each_index<Int>(1, length, workspace,
                      [=](int64_t d) { keys[d] = l[kDirection * d] + slope * d; });
  for (int64_t first = 1 - depth; first < length; first += depth + 1) {
    const int64_t last = std::min(first + depth, length);
    Int least = keys[last];
    for_each_index<Int>(0, last - first, workspace, [&](int64_t k) {
      suffix_minima[k] = least = std::min<Int>(least, keys[last - k]);
    });
    least = suffix_minima[0];
    for_each_index<Int>(first, std::min(last, length - 1), workspace, [&](int64_t d) {
      const int64_t end = std::min(d + depth, length);
      least = std::min<Int>(least, keys[end]);
      found(kDirection * d, std::min(least, suffix_minima[last - d]) + (diagonal * end - side * d));
    });
  }
}

// For any costs. Once a diagonal step is charged no more than one side step of each kind, some
// shortest path uses only one kind of side step.
template <class Int>
void cross_constant_box(int64_t rows, int64_t columns, const StepCosts<Int>& costs, Int* l,
                        Integers<Int>& scratch, Workspace& workspace) {
  const Int diagonal = std::min<Int>(costs.diagonal, costs.along_a + costs.along_b);
  // Only the diagonal step leads from the corner into the box.
  l[0] += costs.diagonal - diagonal;
  Int* const best = scratch.reserve(3 * (rows + columns)) + rows - 1;
  Int* const keys = best + columns;
  Int* const minima = keys + rows + columns + 1;
  best_with_one_side_step<1>(rows, columns, diagonal, costs.along_a, l, keys, minima, workspace,
                             [=](int64_t d, const Int& value) { best[d] = value; });
  best_with_one_side_step<-1>(
      columns, rows, diagonal, costs.along_b, l, keys, minima, workspace,
      [=](int64_t d, const Int& value) { best[d] = std::min(best[d], value); });
  copy_values<Int>({best + 1 - rows, best + columns}, l + 1 - rows, workspace);
}

}  // namespace timewarp::gold_sharir
