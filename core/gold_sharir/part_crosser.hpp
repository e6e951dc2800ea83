#pragma once

#include <algorithm>
#include <cstdint>
#include <type_traits>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/box_kernels.hpp"
#include "core/gold_sharir/constant_boxes.hpp"
#include "core/gold_sharir/diagonal_values.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/gap_boxes.hpp"
#include "core/gold_sharir/one_sign_boxes.hpp"
#include "core/gold_sharir/partition.hpp"
#include "core/gold_sharir/single_cells.hpp"
#include "core/gold_sharir/tally.hpp"

namespace timewarp::gold_sharir {

// Crosses, and counts, the parts of the grid that need no first stage.
template <class Int>
class PartCrosser {
 public:
  PartCrosser(const ExactGrid<Int>& grid, const Partition& partition, Tally& tally,
              Workspace& workspace)
      : grid_(grid),
        partition_(partition),
        tally_(tally),
        workspace_(workspace),
        is_plain_(is_plain_dtw(grid.grid())),
        scratch_(workspace),
        smawk_(workspace) {}

  // `l[j - i]` is the value of the cell (i, j): on L before the call, and on R after it.
  void cross(Crossing crossing, const Region& part, Int* l) {
    if (crossing == Crossing::kConstantBoxes) {
      cross_runs(part, l);
    } else if (crossing == Crossing::kOneSignBox) {
      tally_.monge_entries += cross_one_sign_box(grid_, part, l, scratch_, smawk_, workspace_);
      count(tally_.one_sign_boxes, part);
    } else if (crossing == Crossing::kGapBox) {
      cross_gap_box(grid_, part, l, scratch_, workspace_);
      count(tally_.gap_boxes, part);
    } else {
      cross_single_cells(part, l);
      tally_.single_cells += part.area();
      tally_.cells += part.area();
    }
  }

 private:
  static constexpr bool kFitsLanes = std::is_same_v<Int, int64_t>;

  void count(int64_t& boxes, const Region& box) {
    ++boxes;
    tally_.cells += box.rows + box.columns - 1;
  }

  void cross_single_cells(const Region& part, Int* l) {
    int64_t done = 0;
    if constexpr (kFitsLanes) {
      if (grid_.layout().axes == 1) done = cross_cells_in_lanes(grid_, part, l, workspace_);
    }
    const Region rest{part.row + done, part.column, part.rows - done, part.columns};
    cross_cells<Int>(grid_, rest, l - done, nullptr, workspace_);
  }

  void cross_runs(const Region& part, Int* l) {
    const int64_t last_row = part.row + part.rows;
    const int64_t last_column = part.column + part.columns;
    const auto b_ends = partition_.blocks(Side::kB).run_ends(part.column, part.columns);
    Region box = part;
    for (const int64_t a_end : partition_.blocks(Side::kA).run_ends(part.row, part.rows)) {
      box.rows = std::min(a_end, last_row) - box.row;
      box.column = part.column;
      for (const int64_t b_end : b_ends) {
        box.columns = std::min(b_end, last_column) - box.column;
        cross_constant(box, l + ((box.column - part.column) - (box.row - part.row)));
        count(tally_.constant_boxes, box);
        workspace_.check_interrupts(4 * grid_.work_per_weight());
        box.column = b_end;
      }
      box.row = a_end;
    }
  }

  void cross_constant(const Region& box, Int* l) {
    const auto weight = [&](Move move) { return grid_.weight(box.row + 1, box.column + 1, move); };
    const Int diagonal = weight(Move::kDiagonal);
    if (!is_plain_) {
      const StepCosts<Int> costs{diagonal, weight(Move::kAlongA), weight(Move::kAlongB)};
      cross_constant_box(box.rows, box.columns, costs, l, scratch_, workspace_);
    } else if constexpr (kFitsLanes) {
      cross_plain_constant_box_in_lanes(box.rows, box.columns, diagonal, l, workspace_);
    } else {
      cross_plain_constant_box(box.rows, box.columns, diagonal, l, workspace_);
    }
  }

  const ExactGrid<Int>& grid_;
  const Partition& partition_;
  Tally& tally_;
  Workspace& workspace_;
  bool is_plain_;
  Integers<Int> scratch_;
  LongSmawk smawk_;
};

}  // namespace timewarp::gold_sharir
