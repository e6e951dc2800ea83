#pragma once

#include "core/base/counts.hpp"
#include "core/measures/alignment.hpp"
#include "core/measures/grid.hpp"

// The quadratic recurrence, a row at a time in scalar float8. It is the reference for every other
// method, and the baseline of the benchmarks. It reads a measure's definition, and neither its
// rules nor its properties. Neither series may be empty.
namespace timewarp::textbook {

// The value of the best path, before Grid::result.
double distance(const Grid& grid, Workspace& workspace, Counts& counts);

// Needs two bits per corridor cell, or a byte with a step pattern, max_slope or relax.
Alignment align(const Grid& grid, Workspace& workspace, Counts& counts);

inline double distance(const Grid& grid, Workspace& workspace) {
  Counts counts;
  return distance(grid, workspace, counts);
}

inline Alignment align(const Grid& grid, Workspace& workspace) {
  Counts counts;
  return align(grid, workspace, counts);
}

}  // namespace timewarp::textbook
