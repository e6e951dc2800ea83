#include "core/exact/sweep.hpp"

#include <algorithm>

#include "core/base/assert.hpp"
#include "core/exact/band.hpp"
#include "core/exact/diagonals.hpp"
#include "core/exact/frontier.hpp"

namespace timewarp::sweep {
namespace {

// The least that a side step adds to a path's value. If it is negative, a costly cell can still lie
// on a cheap path, and nothing may be pruned.
double least_side_cost(const Grid& grid, Workspace& workspace) {
  const Measure& measure = grid.measure();
  if (!measure.properties.never_falls) return -kInfinity;
  if (!measure.has_gaps()) return measure.properties.least_side_cost;
  if (measure.properties.gap_point) return 0;
  if (!measure.gaps_vary()) return grid.gap(grid.a(), 0);
  double least = kInfinity;
  for (const Series& series : {grid.a(), grid.b()}) {
    for (int64_t k = 0; k < series.length; ++k) {
      least = std::min(least, grid.gap(series, k));
      workspace.check_interrupts(series.coordinates);
    }
  }
  return least;
}

// The last cell's value, or infinity if pruning leaves no path to it.
double sweep_strips(Frontier& frontier, const Target& target) {
  frontier.start(target);
  while (!frontier.has_finished(target)) {
    frontier.advance(target);
    frontier.report_progress();
  }
  return frontier.at(target.column());
}

}  // namespace

double distance(const Grid& grid, const Tuning& tuning, Workspace& workspace, Counts& counts) {
  return *distance_within(grid, kInfinity, tuning, workspace, counts);
}

std::optional<double> distance_within(const Grid& grid, double threshold, const Tuning& tuning,
                                      Workspace& workspace, Counts& counts) {
  TIMEWARP_ASSERT(!grid.a().empty() && !grid.b().empty());
  const double side_cost = least_side_cost(grid, workspace);
  const bool prunes = tuning.prune && side_cost >= 0;
  double found = 0;
  if (grid.needs_diagonals()) {
    found = diagonal_distance(grid, prunes ? threshold : kInfinity, tuning, workspace, counts);
  } else if (const BandKernel* band = band_kernel(grid)) {
    found = band->distance(grid, prunes ? threshold : kInfinity, workspace);
    counts.cells += grid.corridor().cell_count();
  } else {
    Frontier frontier(grid, workspace, counts);
    const double bound =
        prunes ? upper_bound(frontier, threshold, side_cost, tuning, workspace, counts) : kInfinity;
    // A path of cost 0 is optimal. Sweeping would only visit all the other paths of cost 0.
    if (bound == 0 && threshold > 0) return 0;
    found = sweep_strips(frontier, {grid.rows(), grid.columns(), bound, prunes ? side_cost : 0});
  }
  return found <= threshold ? std::optional(found) : std::nullopt;
}

Alignment align(const Grid& grid, const Tuning& tuning, Workspace& workspace, Counts& counts) {
  TIMEWARP_ASSERT(!grid.a().empty() && !grid.b().empty());
  if (grid.needs_diagonals()) return diagonal_alignment(grid, tuning, workspace, counts);
  if (const BandKernel* band = band_kernel(grid)) {
    counts.cells += grid.corridor().cell_count();
    return band->align(grid, workspace);
  }
  const double side_cost = least_side_cost(grid, workspace);
  const bool prunes = tuning.prune && side_cost >= 0;
  Frontier frontier(grid, workspace, counts);
  const double bound =
      prunes ? upper_bound(frontier, kInfinity, side_cost, tuning, workspace, counts) : kInfinity;
  return trace_alignment(frontier, bound, prunes ? side_cost : -1, tuning, workspace);
}

}  // namespace timewarp::sweep
