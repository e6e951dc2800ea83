#include <algorithm>

#include "core/exact/frontier.hpp"
#include "core/exact/sweep.hpp"

namespace timewarp::sweep {
namespace {

// The value of the best path that stays within `near(top, bottom)`, the columns for the strip
// between those rows. Infinite if that is over `ceiling`.
double value_near_route(Frontier& frontier, double ceiling, auto near) {
  const Grid& grid = frontier.grid();
  const Target target(grid.rows(), grid.columns(), ceiling, 0);
  frontier.start(target);
  while (!frontier.has_finished(target))
    frontier.advance(target, near(frontier.row(), frontier.row() + frontier.strip().height()));
  return frontier.at(grid.columns());
}

double value_near_straight_line(Frontier& frontier, double ceiling) {
  const Grid& grid = frontier.grid();
  constexpr int64_t kMargin = 8;
  const auto column_at = [&](int64_t row) { return row * grid.columns() / grid.rows(); };
  return value_near_route(frontier, ceiling, [&](int64_t top, int64_t bottom) {
    return Columns{column_at(top - 1) - kMargin, column_at(bottom) + kMargin};
  });
}

// The mean of each run of `factor` points.
Buffer<float> coarsen(const Series& fine, int64_t factor, Workspace& workspace) {
  Buffer<float> means((fine.length + factor - 1) / factor * fine.coordinates, workspace);
  float* out = means.data();
  for (int64_t first = 0; first < fine.length; first += factor) {
    const int64_t count = std::min(factor, fine.length - first);
    for (int64_t c = 0; c < fine.coordinates; ++c) {
      double sum = 0;
      for (int64_t k = 0; k < count; ++k) sum += fine.point(first + k)[c];
      *out++ = static_cast<float>(sum / static_cast<double>(count));
    }
    workspace.check_interrupts(count * fine.coordinates);
  }
  return means;
}

// For each coarse row from 0, the last coarse column that the coarse alignment visits in it.
// NOLINTNEXTLINE(misc-no-recursion): each level is a fixed share of the one before
Buffer<int64_t> coarse_route(const Grid& grid, const Tuning& tuning, Workspace& workspace,
                             Counts& counts) {
  const Buffer<float> a = coarsen(grid.a(), tuning.coarsening, workspace);
  const Buffer<float> b = coarsen(grid.b(), tuning.coarsening, workspace);
  Comparison comparison = grid.comparison();
  comparison.radius /= tuning.coarsening;
  const int64_t size = grid.coordinates();
  const Grid coarse({a.data(), a.size() / size, size}, {b.data(), b.size() / size, size},
                    comparison);
  const Alignment alignment = align(coarse, tuning, workspace, counts);
  Buffer<int64_t> route(coarse.rows() + 1, 0, workspace);
  int64_t i = 0;
  int64_t j = 0;
  for (const Step& step : alignment.steps.span()) {
    i = std::max<int64_t>(i, step.i);
    j = std::max<int64_t>(j, step.j);
    route[i] = j;
    workspace.check_interrupts(1);
  }
  return route;
}

// The value of the best path near a coarse alignment. If that is over `ceiling`, any such value.
// NOLINTNEXTLINE(misc-no-recursion): see coarse_route
double guided_path_value(Frontier& frontier, int64_t size, double ceiling, const Tuning& tuning,
                         Workspace& workspace, Counts& counts) {
  const Buffer<int64_t> route = coarse_route(frontier.grid(), tuning, workspace, counts);
  const int64_t factor = tuning.coarsening;
  const int64_t margin = std::clamp(size / 400, 2 * factor, 32 * factor);
  const auto column_near = [&](int64_t row) {
    return route[std::clamp<int64_t>(row / factor, 0, route.size() - 1)] * factor;
  };
  return value_near_route(frontier, ceiling, [&](int64_t top, int64_t bottom) {
    return Columns{top <= factor ? 0 : column_near(top - factor) - margin,
                   column_near(bottom + factor) + margin};
  });
}

// A coarse alignment misses detail that averaging hides, such as one point that a whole plateau
// should pair with. So try sweeps under far lower bounds. If the distance is that low they find it;
// otherwise pruning soon ends them, or they use up their allowance of cells.
double bound_after_long_shots(Frontier& frontier, double bound, double side_cost,
                              const Tuning& tuning, const Counts& counts) {
  const Grid& grid = frontier.grid();
  const int64_t last_cell = counts.cells + grid.corridor().cell_count() / tuning.long_shot_share;
  for (const double share : {0x1p-10, 0x1p-5}) {
    const Target target(grid.rows(), grid.columns(), bound * share, side_cost);
    frontier.start(target);
    while (!frontier.has_finished(target) && counts.cells < last_cell) frontier.advance(target);
    if (frontier.row() == target.row() && !frontier.live().empty()) {
      return std::min(bound, frontier.at(target.column()));
    }
  }
  return bound;
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): see coarse_route
double upper_bound(Frontier& frontier, double ceiling, double side_cost, const Tuning& tuning,
                   Workspace& workspace, Counts& counts) {
  const Grid& grid = frontier.grid();
  const int64_t size = std::min({grid.rows(), grid.columns(), grid.corridor().width()});
  // The side steps of MSM and TWE cost so much that pruning pays on series a third as long.
  const int64_t least_size =
      tuning.straight_bound_from / (grid.measure().reads_neighbours() ? 3 : 1);
  if (size < least_size) return ceiling;
  const double straight = std::min(ceiling, value_near_straight_line(frontier, ceiling));
  if (size < tuning.coarse_bound_from || straight <= 0) return straight;
  const double guided = guided_path_value(frontier, size, straight, tuning, workspace, counts);
  return bound_after_long_shots(frontier, std::min(straight, guided), side_cost, tuning, counts);
}

}  // namespace timewarp::sweep
