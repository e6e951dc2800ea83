#pragma once

#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

// Lets plain function calls use a timewarp index. The query itself is never rewritten, so every
// other plan, and every view and expression index, sees the call as it was written.
namespace timewarp::pg {

// The index condition that a call of a _within function implies, or null.
Expr* within_condition(PlannerInfo* root, IndexOptInfo* index, Node* clause);

// For ORDER BY dtw(...) and ged(...).
void add_ordered_paths(PlannerInfo* root, RelOptInfo* relation);

}  // namespace timewarp::pg
