#include "core/exact/sweep.hpp"

#include <algorithm>

#include "core/exact/band.hpp"
#include "core/exact/frontier.hpp"
#include "core/exact/traceback.hpp"
#include "core/exact/upper_bound.hpp"

namespace timewarp::sweep {
namespace {

// Infinity if the goal is out of reach.
double sweep_strips(const Grid& grid, const Goal& goal, Workspace& workspace, Counts& counts) {
  Frontier frontier(grid, workspace, counts);
  frontier.start(goal);
  while (!frontier.has_finished(goal)) {
    frontier.advance(goal);
    frontier.report_progress();
  }
  return frontier.at(grid.columns());
}

}  // namespace

double distance(const Grid& grid, const Tuning& tuning, Workspace& workspace, Counts& counts) {
  return *distance_within(grid, kInfinity, tuning, workspace, counts);
}

std::optional<double> distance_within(const Grid& grid, double limit, const Tuning& tuning,
                                      Workspace& workspace, Counts& counts) {
  const double side_cost = least_side_cost(grid, workspace);
  const bool prunes = tuning.prune && side_cost >= 0;
  double found = 0;
  if (fits_in_registers(grid)) {
    found = sweep_band(grid, prunes ? limit : kInfinity, workspace);
    counts.cells += grid.corridor().cell_count();
  } else if (prunes) {
    const double bound = upper_bound(grid, limit, side_cost, tuning, workspace, counts);
    // A path was found that nothing can beat. A sweep would visit every other one of cost 0.
    if (bound == 0 && limit > 0) return 0;
    found = sweep_strips(grid, {grid.rows(), grid.columns(), bound, side_cost}, workspace, counts);
  } else {
    found = sweep_strips(grid, {grid.rows(), grid.columns()}, workspace, counts);
  }
  return found <= limit ? std::optional(found) : std::nullopt;
}

Alignment align(const Grid& grid, const Tuning& tuning, Workspace& workspace, Counts& counts) {
  if (fits_in_registers(grid)) {
    counts.cells += grid.corridor().cell_count();
    return align_band(grid, workspace);
  }
  std::optional<Pruning> pruning;
  const double side_cost = least_side_cost(grid, workspace);
  if (tuning.prune && side_cost >= 0) {
    pruning = {upper_bound(grid, kInfinity, side_cost, tuning, workspace, counts), side_cost};
  }
  const size_t row_bytes = static_cast<size_t>(grid.columns()) * sizeof(double);
  return trace_alignment(grid, pruning,
                         std::max(tuning.checkpoint_bytes, tuning.checkpoint_rows * row_bytes),
                         workspace, counts);
}

}  // namespace timewarp::sweep
