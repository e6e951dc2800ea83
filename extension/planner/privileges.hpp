#pragma once

#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace timewarp::pg {

bool role_may_execute(Oid role, Oid function);

// Whether row-level security hides rows of a table, or of one that it is a partition of. An index
// would compute the distances of those rows, and EXPLAIN ANALYZE would tell how many are near.
bool has_policy(const PlannerInfo* root, const RelOptInfo* relation);

}  // namespace timewarp::pg
