#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <type_traits>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/diagonal_values.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/narrow_crosser.hpp"
#include "core/gold_sharir/part_crosser.hpp"
#include "core/gold_sharir/partition.hpp"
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
        diagonals_(grid, workspace),
        edge_bound_(kMayNarrow ? grid.edge_bound(workspace) : Int{0}),
        partition_(grid.grid(), tuning, {sizeof(Int), sizeof(Int) == sizeof(int64_t) || narrows()},
                   workspace),
        crosser_(grid, partition_, tally, workspace) {}

  [[nodiscard]] const DiagonalValues<Int>& diagonals() const { return diagonals_; }

  // Replaces the values of the region's L in diagonals() with those of its R.
  void cross(const Region& region) {  // Recurses to logarithmic depth.
    if (region.area() == 0) return;
    const Crossing crossing = partition_.choose(region).crossing;
    if (crossing == Crossing::kHalves) {
      const auto [first, second] = Partition::halve(region);
      cross(first);
      cross(second);
    } else if (crossing == Crossing::kFixedBoxes) {
      cross_fixed_boxes(region);
    } else {
      if (!cross_narrowed(crossing, region))
        crosser_.cross(crossing, region, diagonals_.at(region));
      tally_.area_crossed += region.area();
      if (region.area() >= kReportedArea) tally_.report_progress(workspace_);
    }
  }

 private:
  static constexpr bool kMayNarrow = std::is_same_v<Int, Int128>;
  static constexpr int64_t kReportedArea = 1 << 12;

  [[nodiscard]] bool narrows() const {
    if constexpr (kMayNarrow) return NarrowCrosser::suits(edge_bound_);
    return false;
  }

  bool cross_narrowed(Crossing crossing, const Region& region) {
    if constexpr (kMayNarrow) {
      if (!narrows()) return false;
      if (!narrow_) narrow_.emplace(grid_, edge_bound_, partition_, tally_, workspace_);
      return narrow_->cross(crossing, region, diagonals_.at(region));
    }
    return false;
  }

  void cross_fixed_boxes(const Region& region) {
    const int box_size = partition_.fixed_box_size(region);
    tally_.box_size = std::max(tally_.box_size, box_size);
    const Boxes boxes(region, box_size);
    TileRunner<Int> runner(grid_, boxes, diagonals_, tally_, workspace_);
    runner.cross(boxes.whole());
    runner.boundaries().write_to(diagonals_, workspace_);
  }

  const ExactGrid<Int>& grid_;
  Tally& tally_;
  Workspace& workspace_;
  DiagonalValues<Int> diagonals_;
  Int edge_bound_;
  Partition partition_;
  PartCrosser<Int> crosser_;
  std::optional<NarrowCrosser> narrow_;
};

}  // namespace timewarp::gold_sharir
