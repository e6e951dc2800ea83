#pragma once

#include "extension/planner/workload.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace timewarp::pg {

// The access method's amcostestimate.
void tw_costestimate(PlannerInfo* root, IndexPath* path, double loop_count, Cost* startup_cost,
                     Cost* total_cost, Selectivity* selectivity, double* correlation,
                     double* pages);

// The cost of one of `loops` scans under a ScanBound, including the rows that it fetches from the
// table.
Cost bounded_scan_cost(PlannerInfo* root, IndexOptInfo* index, const Workload& work, double fetched,
                       double loops);

inline bool is_timewarp_index(const IndexOptInfo* index) {
  using Estimator = decltype(index->amcostestimate);
  return index->amcostestimate ==
         reinterpret_cast<Estimator>(reinterpret_cast<void (*)()>(tw_costestimate));
}

}  // namespace timewarp::pg
