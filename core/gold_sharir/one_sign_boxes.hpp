#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/diagonal_values.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/long_smawk.hpp"

// Boxes of DTW whose cell (i, j) has the distance x_i + y_j, with neither term negative. A path
// pays each x and y that it passes once. Beyond that, a side step along a pays the y of its column
// and one along b the x of its row, each with the penalty. So a shortest path takes one kind of
// side step, and all of them where that is cheapest.
namespace timewarp::gold_sharir {

// The paper's M^LR, minus the sums of x and y. Row v is the diagonal v - box_rows of L, and column
// w the diagonal w + 1 - box_rows of R.
template <class Int>
struct OneSignMatrix {
  using Value = Int;

  [[nodiscard]] int rows() const { return box_rows + box_columns + 1; }
  [[nodiscard]] int columns() const { return box_rows + box_columns - 1; }
  [[nodiscard]] int first_row(int w) const { return std::max(w + 1 - box_columns, 0); }
  [[nodiscard]] int last_row(int w) const { return box_rows + std::min(w + 1, box_columns); }
  [[nodiscard]] Int entry(int v, int w) {
    ++evaluated;
    const int surplus = v - w - 1;
    // The columns that the path passes, or else the rows.
    const int first = surplus >= 0 ? std::max(v - 1, box_rows) : first_row(w);
    const int end = surplus >= 0 ? last_row(w) : std::min(v + 1, box_rows);
    const int level = static_cast<int>(std::bit_width(static_cast<unsigned>(end - first))) - 1;
    const Int* minima = range_minima + int64_t{level} * (box_rows + box_columns);
    return l_values[v] + std::min(minima[first], minima[end - (1 << level)]) * std::abs(surplus);
  }

  int box_rows;
  int box_columns;
  const Int* l_values;
  // A sparse table. Level 0 has the cost of a side step in each row, from the last, and then in
  // each column. Level k has the least of 2^k of those.
  const Int* range_minima;
  int64_t evaluated = 0;
};

// `l[j - i]` is the value of the cell (i, j): on L before the call, and on R after it. Returns the
// number of entries that SMAWK evaluated.
template <class Int>
int64_t cross_one_sign_box(const ExactGrid<Int>& grid, const Region& box, Int* l,
                           Integers<Int>& scratch, LongSmawk& smawk, Workspace& workspace) {
  const int64_t rows = box.rows;
  const int64_t columns = box.columns;
  const int64_t size = rows + columns;
  // No range minimum spans more than min(rows, columns) + 1 points, which bounds the levels.
  const auto levels =
      static_cast<int>(std::bit_width(static_cast<uint64_t>(std::min(rows, columns) + 1)));
  // These two are indexed by diagonal, like `l`.
  Int* const sums = scratch.reserve(2 * (size + 1) + levels * size) + rows;
  Int* const l_values = sums + size + 1;
  Int* const table = l_values + columns + 1;

  // Each distance is split into x and y at the point of b that lies nearest to a.
  Int* const y = table + rows - 1;
  int64_t nearest = 1;
  for (int64_t j = 1; j <= columns; ++j) {
    y[j] = grid.pair_distance(box.row + 1, box.column + j);
    if (y[j] < y[nearest]) nearest = j;
    workspace.check_interrupts(grid.work_per_weight());
  }
  const Int least = y[nearest];
  const Int penalty = grid.side_cost(Side::kA, box.row + 1);
  sums[0] = 0;
  for_each_index<Int>(1, columns, workspace, [&](int64_t j) {
    sums[j] = sums[j - 1] + (y[j] - least);
    y[j] += penalty - least;
  });
  for (int64_t i = 1; i <= rows; ++i) {
    const Int x = grid.pair_distance(box.row + i, box.column + nearest);
    sums[-i] = sums[1 - i] + x;
    table[rows - i] = x + penalty;
    workspace.check_interrupts(grid.work_per_weight());
  }
  for (int level = 1; level < levels; ++level) {
    Int* const minima = table + level * size;
    const int64_t half = int64_t{1} << (level - 1);
    for_each_index<Int>(0, size - 2 * half, workspace, [=](int64_t k) {
      minima[k] = std::min(minima[k - size], minima[k - size + half]);
    });
  }

  for_each_index<Int>(-rows, columns, workspace, [=](int64_t d) { l_values[d] = l[d] - sums[d]; });
  OneSignMatrix<Int> matrix{static_cast<int>(rows), static_cast<int>(columns), l_values - rows,
                            table};
  smawk.solve(matrix, l + 1 - rows);
  for_each_index<Int>(1 - rows, columns - 1, workspace, [=](int64_t d) {
    const int64_t i = std::min(rows, columns - d);
    l[d] += sums[-i] + sums[i + d];
  });
  return matrix.evaluated;
}

}  // namespace timewarp::gold_sharir
