#pragma once

#include "extension/planner/search_spec.hpp"

// These functions apply to the relation that holds the result of FROM and WHERE, or to a partition
// of it.
namespace timewarp::pg {

// Whether its rows come in the order of the query's first sort key.
bool gives_order(const PlannerInfo* root, const Path* path);

// Lets the paths of a join drop the rows that cannot be among the nearest.
void drop_far_rows(PlannerInfo* root, RelOptInfo* join, SearchSpec nearest);

// Lets its paths compute the output's distances many at a time, or read ahead for its subqueries.
void work_ahead_of_output(PlannerInfo* root, RelOptInfo* relation);

// The first subquery in the output that can serve many outer rows in one pass, or null.
const SubPlan* subquery_for_blocks(const PlannerInfo* root);

}  // namespace timewarp::pg
