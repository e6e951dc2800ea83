#pragma once

#include <cstddef>
#include <optional>

#include "core/base/counts.hpp"
#include "core/measures/alignment.hpp"

namespace timewarp::sweep {

// What lets a sweep leave cells out. The distance must not exceed `upper_bound`.
struct Pruning {
  double upper_bound;
  double least_side_cost;
};

// The textbook's alignment in memory near-linear in the lengths. The walk back needs the cells
// around it, and gets them by sweeping forward again from saved rows. That repeats the very same
// sums, where meeting a backward sweep halfway would round differently.
//
// One sweep saves at most about `checkpoint_bytes` of rows.
Alignment trace_alignment(const Grid& grid, std::optional<Pruning> pruning, size_t checkpoint_bytes,
                          Workspace& workspace, Counts& counts);

}  // namespace timewarp::sweep
