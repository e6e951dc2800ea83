#pragma once

#include "core/exact/sweep.hpp"

namespace timewarp::sweep {

// The value of some cheaply found path, or `ceiling` if that is less. Rounding is monotone, so no
// path's value is below the distance. `side_cost` is from least_side_cost.
double upper_bound(const Grid& grid, double ceiling, double side_cost, const Tuning& tuning,
                   Workspace& workspace, Counts& counts);

}  // namespace timewarp::sweep
