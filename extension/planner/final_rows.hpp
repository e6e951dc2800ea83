#pragma once

#include "extension/planner/goal.hpp"

// For the relation whose rows are those of FROM and WHERE together, or for a partition of it.
namespace timewarp::pg {

// Orients a goal of the query's output, and translates it for a partition. False if it does not
// fit.
bool fit_to_relation(PlannerInfo* root, const RelOptInfo* relation, SearchGoal& goal);

// Whether its rows come in the order of the query's first sort key.
bool gives_order(const PlannerInfo* root, const Path* path);

// Lets the paths of a join drop the rows that cannot be among the nearest. Returns whether the
// query asks for those.
bool drop_far_rows(PlannerInfo* root, RelOptInfo* join);

// Lets its paths compute the output's distances many at a time, or read ahead for its subqueries.
void work_ahead_of_output(PlannerInfo* root, RelOptInfo* relation);

// Whether a subquery has a search that can serve many outer rows in one pass.
bool can_serve_blocks(const PlannerInfo* subquery);

}  // namespace timewarp::pg
