#pragma once

#include "extension/planner/search_spec.hpp"

namespace timewarp::pg {

// Adds search paths for one table, partition or other item of FROM: for a cutoff in WHERE, and for
// the nearest rows. A search for the nearest rows is a single node above all partitions, so that
// they share its threshold and its memory. A cutoff search that can serve blocks of outer rows is
// also placed above all partitions.
void add_scan_paths(PlannerInfo* root, RelOptInfo* relation);

}  // namespace timewarp::pg
