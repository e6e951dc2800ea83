#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/constant_boxes.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/frontier.hpp"
#include "core/gold_sharir/gap_boxes.hpp"
#include "core/gold_sharir/one_sign_boxes.hpp"
#include "core/gold_sharir/partition.hpp"
#include "core/gold_sharir/single_cells.hpp"
#include "core/gold_sharir/tally.hpp"
#include "core/gold_sharir/tiles.hpp"

namespace timewarp::gold_sharir {

// The second stage with boxes of any size: crosses each part of the grid as the partition says.
template <class Int>
class GrowingBoxes {
 public:
  GrowingBoxes(const ExactGrid<Int>& grid, const Tuning& tuning, Tally& tally, Workspace& workspace)
      : grid_(grid),
        tally_(tally),
        workspace_(workspace),
        frontier_(grid, workspace),
        partition_(grid.grid(), tuning, sizeof(Int), workspace),
        is_plain_(is_plain_dtw(grid.grid())),
        scratch_(workspace),
        smawk_(workspace) {}

  [[nodiscard]] const Frontier<Int>& frontier() const { return frontier_; }

  // Moves the frontier from the region's L to its R.
  void cross(const Region& region) {  // Recurses to logarithmic depth.
    if (region.area() == 0) return;
    Int* const l = frontier_.at(region);
    switch (partition_.choose(region).crossing) {
      case Crossing::kHalves: {
        const auto [first, second] = Partition::halve(region);
        cross(first);
        cross(second);
        if (region.area() >= kReportedArea) tally_.report_progress(workspace_);
        return;
      }
      case Crossing::kFixedBoxes:
        return cross_fixed_boxes(region);
      case Crossing::kConstantBoxes:
        cross_runs(region);
        break;
      case Crossing::kOneSignBox:
        tally_.monge_entries += cross_one_sign_box(grid_, region, l, scratch_, smawk_, workspace_);
        count(tally_.one_sign_boxes, region);
        break;
      case Crossing::kGapBox:
        cross_gap_box(grid_, region, l, scratch_, workspace_);
        count(tally_.gap_boxes, region);
        break;
      case Crossing::kSingleCells:
        cross_cells(grid_, region, l, workspace_);
        tally_.single_cells += region.area();
        tally_.cells += region.area();
        break;
    }
    tally_.area_crossed += region.area();
  }

 private:
  static constexpr int64_t kReportedArea = 1 << 20;

  void count(int64_t& boxes, const Region& box) {
    ++boxes;
    tally_.cells += box.rows + box.columns - 1;
  }

  void cross_runs(const Region& region) {
    const int64_t last_row = region.row + region.rows;
    const int64_t last_column = region.column + region.columns;
    for (Region box = region; box.row < last_row; box.row += box.rows) {
      box.rows = std::min(partition_.blocks(Side::kA).run_length(box.row), last_row - box.row);
      for (box.column = region.column; box.column < last_column; box.column += box.columns) {
        box.columns =
            std::min(partition_.blocks(Side::kB).run_length(box.column), last_column - box.column);
        cross_constant(box);
        count(tally_.constant_boxes, box);
        workspace_.spend(4 * grid_.work_per_weight());
      }
    }
  }

  void cross_constant(const Region& box) {
    const auto weight = [&](Move move) { return grid_.weight(box.row + 1, box.column + 1, move); };
    Int* const l = frontier_.at(box);
    if (is_plain_) {
      return cross_plain_constant_box(box.rows, box.columns, weight(Move::kDiagonal), l,
                                      workspace_);
    }
    const StepCosts<Int> costs{weight(Move::kDiagonal), weight(Move::kAlongA),
                               weight(Move::kAlongB)};
    cross_constant_box(box.rows, box.columns, costs, l, scratch_, workspace_);
  }

  void cross_fixed_boxes(const Region& region) {
    const int box_size = partition_.fixed_box_size(region);
    tally_.box_size = std::max(tally_.box_size, box_size);
    const Boxes boxes(region, box_size);
    TileRunner<Int> runner(grid_, boxes, frontier_, tally_, workspace_);
    runner.cross(boxes.whole());
    runner.boundaries().write_to(frontier_, workspace_);
  }

  const ExactGrid<Int>& grid_;
  Tally& tally_;
  Workspace& workspace_;
  Frontier<Int> frontier_;
  Partition partition_;
  bool is_plain_;
  Integers<Int> scratch_;
  LongSmawk smawk_;
};

}  // namespace timewarp::gold_sharir
