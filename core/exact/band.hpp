#pragma once

#include "core/base/workspace.hpp"
#include "core/measures/alignment.hpp"

// A corridor narrow enough to hold in registers, swept one anti-diagonal at a time (Wozniak, 1997).
// A strip would check_interrupts most of its lanes outside it.
//
//     . o e . .      A lane stays on one diagonal. An anti-diagonal meets every other diagonal,
//     o e . . .      so two sets of vectors, even and odd, take turns. A new cell follows the last
//     e . . . .      of its own lane, and the other set's in the same lane and the next.
//
// Nothing touches memory but the points, so the speed is the latency of a shift, a min and an add.
namespace timewarp::sweep {

struct BandKernel {
  // It may give up and return infinity once every open path costs more than `limit`, so a finite
  // limit needs values that never fall.
  double (*distance)(const Grid& grid, double limit, Workspace& workspace);
  Alignment (*align)(const Grid& grid, Workspace& workspace);
};

// For the instruction set in use. Null if the grid's corridor does not fit.
const BandKernel* band_kernel(const Grid& grid);

}  // namespace timewarp::sweep
