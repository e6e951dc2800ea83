#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "core/base/buffer.hpp"
#include "core/base/workspace.hpp"
#include "core/gold_sharir/exact_steps.hpp"
#include "core/gold_sharir/growing_boxes.hpp"
#include "core/measures/alignment.hpp"

namespace timewarp::gold_sharir {

// The traceback for growing boxes. It halves the grid as BackwardTracer does, but down to a few
// cells, whose moves it stores. So it breaks ties as the plain recurrence does, whatever the boxes.
template <class Int>
class GrowingTracer {
 public:
  GrowingTracer(const ExactGrid<Int>& grid, const Tuning& tuning, Tally& tally,
                Workspace& workspace)
      : grid_(grid),
        most_cells_(tuning.most_traced_cells),
        workspace_(workspace),
        walk_(grid.grid(), workspace),
        boxes_(grid, tuning, tally, workspace) {}

  Alignment align() && {
    trace(Region::whole(grid_.grid()));
    return exact_alignment(grid_, walk_, workspace_);
  }

 private:
  // Walks back to the region's L boundary, whose values boxes_.diagonals() must hold.
  void trace(Region region) {  // Recurses to logarithmic depth.
    region.rows = walk_.i() - region.row;
    region.columns = walk_.j() - region.column;
    if (region.rows <= 0 || region.columns <= 0) return;
    if (region.area() <= most_cells_) return trace_cells(region);
    const auto [first, second] = Partition::halve(region);
    {
      const std::span<Int> l = boxes_.diagonals().across(first);
      Integers<Int> storage(workspace_);
      const std::span<Int> saved(storage.reserve(std::ssize(l)), l.size());
      copy_values<Int>(l, saved.data(), workspace_);
      boxes_.cross(first);
      trace(second);
      copy_values<Int>(saved, l.data(), workspace_);
    }
    trace(first);
  }

  void trace_cells(const Region& region) {
    Move* const moves = moves_.reserve(region.area(), workspace_);
    cross_cells(grid_, region, boxes_.diagonals().at(region), moves, workspace_);
    while (walk_.i() > region.row && walk_.j() > region.column) {
      walk_.step_back(
          moves[(walk_.i() - region.row - 1) * region.columns + walk_.j() - region.column - 1]);
    }
  }

  const ExactGrid<Int>& grid_;
  int64_t most_cells_;
  Workspace& workspace_;
  Walk walk_;
  GrowingBoxes<Int> boxes_;
  Buffer<Move> moves_;
};

}  // namespace timewarp::gold_sharir
