#pragma once

#include "extension/planner/goal.hpp"

namespace timewarp::pg {

// For one table, partition or other item of FROM: searches by a cutoff in WHERE, and for the
// nearest rows.
void add_scan_paths(PlannerInfo* root, RelOptInfo* relation);

}  // namespace timewarp::pg
