#pragma once

#include "core/base/workspace.hpp"
#include "core/measures/alignment.hpp"

// A corridor narrow enough to hold in registers, swept one anti-diagonal at a time. A strip would
// spend most of its lanes outside it.
namespace timewarp::sweep {

bool fits_in_registers(const Grid& grid);

// The distance. It may give up and return infinity once every open path costs more than `limit`,
// so a finite limit needs weights that are not negative.
double sweep_band(const Grid& grid, double limit, Workspace& workspace);

Alignment align_band(const Grid& grid, Workspace& workspace);

}  // namespace timewarp::sweep
