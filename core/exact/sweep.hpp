#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/base/counts.hpp"
#include "core/measures/alignment.hpp"

// The recurrence on SIMD, with exactly the textbook method's distances and paths. Neither series
// may be empty. Distances and thresholds here are those of Grid::end_value, before Grid::result.
namespace timewarp::sweep {

class Frontier;

// These choose how the work is done, never its result. Tests shrink them, to reach on small inputs
// the code that long series run.
struct Tuning {
  // Whether to look for an upper bound, and leave out the cells that exceed it.
  bool prune = true;
  // Finding an upper bound must cost a small share of the sweep, since it may prune nothing. These
  // are the least rows and corridor width for trying the paths near the straight line, and
  // near a coarse alignment.
  int64_t straight_bound_from = 2048;
  int64_t coarse_bound_from = 16384;
  // Points averaged into one for the coarse alignment.
  int64_t coarsening = 16;
  // Speculative sweeps, under bounds that are likely too low, may compute one cell in this many.
  int64_t long_shot_share = 64;
  // The memory for the traceback's saved rows, if the memory limit allows.
  size_t checkpoint_bytes = size_t{8} << 20;
  // It is raised to this many whole rows, if they take more.
  size_t checkpoint_rows = 16;
  // The most rows that a sweep by anti-diagonals takes at once, 8 or more.
  int64_t diagonal_rows = 336;
};

double distance(const Grid& grid, const Tuning& tuning, Workspace& workspace, Counts& counts);

// The distance, if it is at most `threshold`.
std::optional<double> distance_within(const Grid& grid, double threshold, const Tuning& tuning,
                                      Workspace& workspace, Counts& counts);

Alignment align(const Grid& grid, const Tuning& tuning, Workspace& workspace, Counts& counts);

// The value of some cheaply found path, or `ceiling` if that is less. Rounding is monotone, so no
// path's value is below the distance. `side_cost` is the least that a side step adds.
double upper_bound(Frontier& frontier, double ceiling, double side_cost, const Tuning& tuning,
                   Workspace& workspace, Counts& counts);

// The distance must not exceed `bound`. Nothing is pruned if `side_cost` is negative.
Alignment trace_alignment(Frontier& frontier, double bound, double side_cost, const Tuning& tuning,
                          Workspace& workspace);

}  // namespace timewarp::sweep
