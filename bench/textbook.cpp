// The textbook loop over arrays in memory.

#include "core/exact/textbook.hpp"

#include "core/measures/registry.hpp"

namespace timewarp {

// The sum of the distances from a query to each row of a table. All have the same shape. A NaN for
// rho means DTW.
extern "C" double total_distance(const float* rows, int64_t count, const float* query,
                                 int64_t length, int64_t coordinates, double radius, double rho) {
  const Comparison comparison{
      std::isnan(rho) ? Measure() : Measure(Ged::kType, {{rho}}), {}, parse_radius(radius)};
  Workspace workspace;
  double total = 0;
  for (int64_t row = 0; row < count; ++row) {
    const Series series{rows + row * length * coordinates, length, coordinates};
    total += textbook::distance(Grid(series, {query, length, coordinates}, comparison), workspace);
  }
  return total;
}

}  // namespace timewarp
