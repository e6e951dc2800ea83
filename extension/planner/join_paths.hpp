#pragma once

#include "extension/planner/search_spec.hpp"

namespace timewarp::pg {

// Similarity joins and nearest-neighbour joins are the server's own nested loop, which keeps the
// rules of each kind of join. Its inner side is a search for the outer row's query, and its outer
// side reads ahead, so that one pass can search for many.
void add_join_paths(PlannerInfo* root, RelOptInfo* join, RelOptInfo* outer, RelOptInfo* inner,
                    JoinType type, JoinPathExtraData* extra);

}  // namespace timewarp::pg
