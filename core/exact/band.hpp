#pragma once

#include "core/base/workspace.hpp"
#include "core/measures/alignment.hpp"

// The kernel for a corridor narrow enough to hold in registers, swept one anti-diagonal at a time
// (Wozniak, 1997). A Strip would waste most of its lanes outside such a corridor.
//
//     . o e . .      A lane stays on one diagonal. An anti-diagonal meets every other diagonal,
//     o e . . .      so two sets of vectors, even and odd, take turns. A cell depends on the last
//     e . . . .      cell of its lane, and on the other set's cells in this lane and the next.
//
// Only the points are read from memory, so a step takes the latency of a shift, a min and an add.
namespace timewarp::sweep {

struct BandKernel {
  // May abandon early and return infinity once every partial path costs more than `threshold`. So a
  // finite `threshold` requires that no step lowers a path's value.
  double (*distance)(const Grid& grid, double threshold, Workspace& workspace);
  Alignment (*align)(const Grid& grid, Workspace& workspace);
};

// For the instruction set in use. Null if the grid's corridor does not fit.
const BandKernel* band_kernel(const Grid& grid);

}  // namespace timewarp::sweep
