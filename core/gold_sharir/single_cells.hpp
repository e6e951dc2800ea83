#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <type_traits>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/frontier.hpp"

// The slivers between boxes that grow are too small to repay a first stage. They take the
// recurrence itself, in exact integers. `l` has the value of the cell (i, j) at [j - i]: those of L
// before, and those of R after.
namespace timewarp::gold_sharir {

// For any grid. If `moves` is not null, it receives the best move into each cell, by row.
template <class Int>
void cross_any_cells(const ExactGrid<Int>& grid, const Region& region, Int* l, Move* moves,
                     Workspace& workspace) {
  const bool pairs = !grid.grid().measure().has_gaps();
  const bool weighs = grid.layout().weighs_diagonal;
  for (int64_t i = region.row + 1; i <= region.row + region.rows; ++i, --l) {
    Int* cell = l;
    for (int64_t j = region.column + 1; j <= region.column + region.columns; ++j, ++cell) {
      const Int distance = grid.pair_distance(i, j);
      const Int diagonal = cell[0] + (weighs ? grid.pair_distance(i, j, true) : distance);
      const Int along_a = cell[1] + grid.side_cost(Side::kA, i);
      const Int along_b = cell[-1] + grid.side_cost(Side::kB, j);
      Int side = std::min(along_a, along_b);
      if (pairs) side += distance;
      *cell = std::min(diagonal, side);
      if (moves != nullptr) {
        const Move side_move = along_a <= along_b ? Move::kAlongA : Move::kAlongB;
        *moves++ = diagonal <= side ? Move::kDiagonal : side_move;
      }
      workspace.spend(2 * grid.work_per_weight());
    }
  }
}

// `cell(p, q, diagonal, up, left)` gives a cell's value, from the terms of its two points.
template <int kTerms, class Int, class Cell>
[[gnu::noinline]] void cross_cells_on_line(const ExactGrid<Int>& grid, const Region& region, Int* l,
                                           Workspace& workspace, Cell cell) {
  const Int* b = grid.terms(Side::kB, region.column + 1);
  for (int64_t i = 0; i < region.rows; ++i, --l) {
    std::array<Int, kTerms> p;
    std::copy_n(grid.terms(Side::kA, region.row + 1 + i), kTerms, p.begin());
    Int left = l[-1];
    Int diagonal = l[0];
    for_each_index<Int>(0, region.columns - 1, workspace, [&](int64_t j) {
      const Int up = l[j + 1];
      l[j] = left = cell(p.data(), b + j * kTerms, diagonal, up, left);
      diagonal = up;
    });
  }
}

template <class Int>
void cross_cells(const ExactGrid<Int>& grid, const Region& region, Int* l, Workspace& workspace) {
  if constexpr (!std::is_class_v<Int>) {
    const TermLayout& layout = grid.layout();
    const bool has_gaps = grid.grid().measure().has_gaps();
    const auto apart = [](Int x, Int y) { return x < y ? y - x : x - y; };
    if (layout.size() == 1 && !has_gaps) {
      return cross_cells_on_line<1>(
          grid, region, l, workspace, [=](const Int* p, const Int* q, Int both, Int up, Int left) {
            return std::min(std::min(both, up), left) + apart(*p, *q);
          });
    }
    if (layout.size() == 2 && layout.has_side_cost) {
      const Int pair_mask = has_gaps ? 0 : -1;
      return cross_cells_on_line<2>(
          grid, region, l, workspace, [=](const Int* p, const Int* q, Int both, Int up, Int left) {
            const Int distance = apart(*p, *q);
            const Int side = distance & pair_mask;
            return std::min(std::min(both + distance, up + p[1] + side), left + (q[1] + side));
          });
    }
  }
  cross_any_cells<Int>(grid, region, l, nullptr, workspace);
}

}  // namespace timewarp::gold_sharir
