#pragma once

#include "core/sweep/sweep.hpp"

namespace timewarp::sweep {

// The value of some cheaply found path, or `ceiling` if that is less. Rounding is monotone, so no
// path's value is below the distance. No weight may be negative.
double upper_bound(const Grid& grid, double ceiling, const Tuning& tuning, Workspace& workspace,
                   Counts& counts);

}  // namespace timewarp::sweep
