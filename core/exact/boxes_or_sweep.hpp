#pragma once

#include "core/base/counts.hpp"
#include "core/base/workspace.hpp"
#include "core/measures/grid.hpp"

// When the method `auto` crosses boxes that grow, and not the sweep's cells. Boxes reorder sums, so
// they give the reference's bits only where no sum rounds.
namespace timewarp {

// Whether boxes would give the reference's bits, and in less time than the sweep.
bool boxes_beat_sweep(const Grid& grid, Workspace& workspace);

// Only for a grid of which that is true.
double distance_by_boxes(const Grid& grid, Workspace& workspace, Counts& counts);

}  // namespace timewarp
