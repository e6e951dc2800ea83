#pragma once

#include "core/measures/alignment.hpp"
#include "core/measures/grid.hpp"

// The quadratic recurrence, a row at a time in scalar float8. It is the reference for every other
// method, and the baseline of the benchmarks. It reads a measure's definition, and neither its
// rules nor its properties. Neither series may be empty.
namespace timewarp::textbook {

double distance(const Grid& grid, Workspace& workspace);

// Takes two bits a cell of the corridor.
Alignment align(const Grid& grid, Workspace& workspace);

}  // namespace timewarp::textbook
