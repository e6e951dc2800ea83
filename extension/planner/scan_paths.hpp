#pragma once

#include "extension/planner/search_spec.hpp"

namespace timewarp::pg {

// For one table, partition or other item of FROM: searches by a cutoff in WHERE, and for the
// nearest rows. One search for the nearest stands above all partitions, so that they share its
// limit and its memory. So does one for a cutoff that can serve blocks of outer rows.
void add_scan_paths(PlannerInfo* root, RelOptInfo* relation);

}  // namespace timewarp::pg
