#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/diagonal_values.hpp"
#include "core/gold_sharir/minimal_pairs.hpp"
#include "core/gold_sharir/path_costs.hpp"
#include "core/gold_sharir/smawk.hpp"

// Section 4, "Second Stage": the dynamic program on the boundaries of boxes alone. By equation (8),
// a value on R is the least, over L, of a value there plus the shortest path across the box.
namespace timewarp::gold_sharir {

// The L boundaries of the boxes that come next (Figure 4.1). For each block of b it has the values
// of row 0, and for each block of a those of the rest of column 0, both in the order of L.
template <class Int>
class Boundaries {
 public:
  // Starts as the L of the boxes' region.
  Boundaries(const Boxes& boxes, const DiagonalValues<Int>& diagonals, Workspace& workspace)
      : boxes_(boxes), a_(&workspace), b_(&workspace) {
    const Int* l = diagonals.at(boxes.region());
    const Tile whole = boxes.whole();
    a_.reserve(whole.a.count * stride(Side::kA));
    b_.reserve(whole.b.count * stride(Side::kB));
    for_each_index<Int>(1, boxes.region().rows, workspace, [&](int64_t i) { a_.push_back(l[-i]); });
    for_each_index<Int>(0, whole.b.count - 1, workspace, [&](int64_t block) {
      for (int column = boxes.length(Side::kB, block); column >= 0; --column) {
        b_.push_back(l[block * boxes.step() + column]);
      }
    });
  }

  [[nodiscard]] int64_t stride(Side side) const {
    return boxes_.step() + (side == Side::kB ? 1 : 0);
  }
  // The part that lies along a tile's blocks of one series.
  [[nodiscard]] std::span<Int> along(const Tile& tile, Side side) {
    std::pmr::vector<Int>& values = side == Side::kA ? a_ : b_;
    const Blocks& blocks = tile.blocks(side);
    return {values.data() + blocks.first * stride(side),
            values.data() + std::min(blocks.end() * stride(side), std::ssize(values))};
  }

  // Copies the region's R boundary to `diagonals`, once all its boxes are crossed.
  void write_to(DiagonalValues<Int>& diagonals, Workspace& workspace) const {
    const Region& region = boxes_.region();
    Int* const l = diagonals.at(region);
    for_each_index<Int>(1, region.rows, workspace,
                        [&](int64_t i) { l[region.columns - i] = a_[i - 1]; });
    for_each_index<Int>(0, boxes_.whole().b.count - 1, workspace, [&](int64_t block) {
      const int length = boxes_.length(Side::kB, block);
      for (int v = 0; v < length; ++v) {
        l[block * boxes_.step() + length - v - region.rows] = b_[block * stride(Side::kB) + v];
      }
    });
  }

  // The value of the region's last cell, once its box is done.
  [[nodiscard]] const Int& last_value() const { return a_.back(); }

 private:
  const Boxes& boxes_;
  std::pmr::vector<Int> a_;
  std::pmr::vector<Int> b_;
};

// A row of boxes of one shape, and the boundaries along it.
template <class Int>
struct BoxRow {
  std::span<const PathCosts<Int>> costs;
  Int* along_a;
  Int* along_b;
  // If not null, receives the v of each minimal pair, by box and then by w.
  uint8_t* minimal_pairs;
};

// Neighbouring boxes seldom share a signature, so their columns-costs lie far apart in memory.
template <class Int>
[[gnu::always_inline]] inline void prefetch_ahead(const PathCosts<Int>* box,
                                                  std::span<const PathCosts<Int>> row,
                                                  BoxShape shape) {
  constexpr int kBoxesAhead = 12;
  constexpr int kPerLine = 64 / sizeof(Int);
  if (kPerLine == 0 || shape.cell_count() == 1 || &row.back() - box < kBoxesAhead) return;
  const Int* costs = box[kBoxesAhead].columns;
  for (int pair = 0; pair < shape.pair_count() - 1; pair += kPerLine)
    __builtin_prefetch(costs + pair);
  __builtin_prefetch(costs + shape.pair_count() - 1);
}

template <class Int, BoxShape kLargest>
int64_t cross_boxes_up_to(BoxShape shape, BoxRow<Int> row) {
  std::array<Int, kLargest.l_size()> l_values;
  std::array<Minimum<Int>, kLargest.r_size()> minima;
  MongeMatrix<Int, kLargest> matrix{shape, l_values.data(), {}};
  Int* const l_column = &l_values[shape.columns + 1];
  for (int r = 0; r < shape.rows; ++r) l_column[r] = row.along_a[r];
  for (const PathCosts<Int>& costs : row.costs) {
    for (int v = 0; v <= shape.columns; ++v) l_values[v] = row.along_b[v];
    prefetch_ahead(&costs, row.costs, shape);
    matrix.costs = costs;
    smawk(matrix, minima.data());
    // This box's R is part of the L of the box above, and of the next one.
    for (int v = 0; v < shape.columns; ++v) row.along_b[v] = minima[shape.rows - 1 + v].value;
    row.along_b[shape.columns] = l_column[shape.rows - 1];
    row.along_b += shape.columns + 1;
    for (int r = 0; r < shape.rows; ++r) l_column[r] = minima[r].value;
    if (row.minimal_pairs == nullptr) continue;
    for (int w = 0; w < shape.r_size(); ++w) {
      *row.minimal_pairs++ = static_cast<uint8_t>(minima[w].row);
    }
  }
  for (int r = 0; r < shape.rows; ++r) row.along_a[r] = l_column[r];
  return matrix.evaluated;
}

// With the shape known, the compiler unrolls SMAWK and keeps the boundary in registers.
template <class Int, BoxShape kShape>
[[gnu::flatten, gnu::noinline]] int64_t cross_boxes_of(const BoxRow<Int>& row) {
  if (row.minimal_pairs == nullptr) {  // This copy need not track most rows.
    return cross_boxes_up_to<Int, kShape>(kShape, {row.costs, row.along_a, row.along_b, nullptr});
  }
  return cross_boxes_up_to<Int, kShape>(kShape, row);
}

// Moves the boundaries across the boxes, and returns the number of entries that SMAWK evaluated.
template <class Int>
int64_t cross_boxes(BoxShape shape, const BoxRow<Int>& row) {
  if constexpr (sizeof(Int) <= sizeof(Int128)) {
    if (shape == BoxShape{1, 1}) return cross_boxes_of<Int, BoxShape{1, 1}>(row);
    if (shape == BoxShape{2, 2}) return cross_boxes_of<Int, BoxShape{2, 2}>(row);
  }
  return cross_boxes_up_to<Int, kLargestBox>(shape, row);
}

}  // namespace timewarp::gold_sharir
