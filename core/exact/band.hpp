#pragma once

#include "core/base/workspace.hpp"
#include "core/measures/alignment.hpp"

// A corridor narrow enough to hold in registers, swept one anti-diagonal at a time (Wozniak, 1997).
// A strip would spend most of its lanes outside it.
//
//     . o e . .      A lane stays on one diagonal. An anti-diagonal meets every other diagonal, so
//     o e . . .      there are two sets of vectors, even and odd, and they take turns. A new cell
//     e . . . .      follows its own lane's last cell, and the other set's in the same and the next
//     lane.
//
// Nothing touches memory but the points, so the speed is the latency of a shift, a min and an add.
namespace timewarp::sweep {

bool fits_in_registers(const Grid& grid);

// The distance. It may give up and return infinity once every open path costs more than `limit`,
// so a finite limit needs weights that are not negative.
double sweep_band(const Grid& grid, double limit, Workspace& workspace);

Alignment align_band(const Grid& grid, Workspace& workspace);

}  // namespace timewarp::sweep
