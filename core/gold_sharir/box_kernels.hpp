#pragma once

#include <cstdint>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/exact_grid.hpp"

// The two ways of crossing that take most of the time, on SIMD and in 64 bits. `l` has the value of
// the cell (i, j) at [j - i]: those of L before, and those of R after.
namespace timewarp::gold_sharir {

// As cross_plain_constant_box.
void cross_plain_constant_box_in_lanes(int64_t rows, int64_t columns, int64_t distance, int64_t* l,
                                       Workspace& workspace);

// As cross_cells, for a grid with one axis. It leaves the last rows if they do not fill a strip,
// and returns how many it crossed.
int64_t cross_cells_in_lanes(const ExactGrid<int64_t>& grid, const Region& region, int64_t* l,
                             Workspace& workspace);

}  // namespace timewarp::gold_sharir
