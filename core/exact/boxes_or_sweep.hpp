#pragma once

#include "core/base/counts.hpp"
#include "core/base/workspace.hpp"
#include "core/measures/grid.hpp"

// Decides when the method `auto` uses Gold-Sharir's growing boxes instead of the SIMD sweep. Boxes
// reorder sums, so they match the textbook method bit for bit only where no sum rounds.
namespace timewarp {

// Whether boxes would give exactly the textbook's result, and in less time than the sweep.
bool boxes_beat_sweep(const Grid& grid, Workspace& workspace);

// Requires boxes_beat_sweep(grid).
double distance_by_boxes(const Grid& grid, Workspace& workspace, Counts& counts);

}  // namespace timewarp
