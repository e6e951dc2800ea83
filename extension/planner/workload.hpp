#pragma once

#include "extension/planner/distance_call.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace timewarp::pg {

// The size of a comparison, as far as the planner can know it, and a guess for the rest.
struct Workload {
  // `root` may be null.
  Workload(PlannerInfo* root, const DistanceCall& call);

  // What computing the call once costs.
  [[nodiscard]] Cost cost(const DistanceCall& call) const;
  // The cost of searching one pair that is already in memory, and the cost of fetching it from
  // TOAST.
  [[nodiscard]] Cost search_cost() const;
  [[nodiscard]] Cost fetch_cost() const;
  // Of the rows, the share that cheap bounds leave to be swept.
  [[nodiscard]] double unpruned_share() const;

  double shorter;
  double longer;
  double coordinates;
  // The number of cells in the band.
  double cells;
  // How many of the two series have to be fetched from a TOAST table for each row.
  int fetches;
  // False if the metric is known to be one for which the index has no bound.
  bool index_has_bound = true;
};

// The share of rows, or of pairs, that lie within a cutoff. `measure` may be -1.
Selectivity cutoff_selectivity(Node* cutoff, int measure, bool is_join);

// In the planner's units.
Cost cost_of_nanoseconds(double nanoseconds);

}  // namespace timewarp::pg
