#include "core/sweep/goal.hpp"

#include <algorithm>

namespace timewarp::sweep {

double least_side_cost(const Grid& grid, Workspace& workspace) {
  const Measure& measure = grid.measure();
  double least = measure.side_cost;
  if (!measure.side_slope.empty()) {
    least = kInfinity;
    for (const Series& series : {grid.a(), grid.b()}) {
      for (int64_t k = 0; k < series.length; ++k) {
        least = std::min(least, measure.side_cost_at(series.point(k)));
        workspace.spend(series.coordinates);
      }
    }
  }
  return least;
}

}  // namespace timewarp::sweep
