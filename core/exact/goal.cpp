#include "core/exact/goal.hpp"

#include <algorithm>

namespace timewarp::sweep {

double least_side_cost(const Grid& grid, Workspace& workspace) {
  const Measure& measure = grid.measure();
  if (!measure.properties.never_falls) return -kInfinity;
  if (!measure.has_gaps()) return measure.properties.linear.value_or(LinearCosts()).side_cost;
  if (!measure.gaps_vary()) return measure.gap(grid.a().values);
  double least = kInfinity;
  for (const Series& series : {grid.a(), grid.b()}) {
    for (int64_t k = 0; k < series.length; ++k) {
      least = std::min(least, measure.gap(series.point(k)));
      workspace.spend(series.coordinates);
    }
  }
  return least;
}

}  // namespace timewarp::sweep
