#pragma once

#include <cstdint>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/exact_grid.hpp"

// SIMD versions, in 64 bits, of the two crossings that take most of the time. `l[j - i]` is the
// value of the cell (i, j): on L before the call, and on R after it.
namespace timewarp::gold_sharir {

// As cross_plain_constant_box.
void cross_plain_constant_box_in_lanes(int64_t rows, int64_t columns, int64_t distance, int64_t* l,
                                       Workspace& workspace);

// As cross_cells, for a grid with one axis. It leaves the last rows if they do not fill a strip,
// and returns how many it crossed.
int64_t cross_cells_in_lanes(const ExactGrid<int64_t>& grid, const Region& region, int64_t* l,
                             Workspace& workspace);

}  // namespace timewarp::gold_sharir
