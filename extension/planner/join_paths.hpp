#pragma once

#include "extension/planner/search_spec.hpp"

namespace timewarp::pg {

// Similarity joins and nearest-neighbour joins use the server's own nested loop, which keeps the
// semantics of each kind of join. The inner side is a search whose query series comes from the
// outer row. The outer side reads ahead, so that one pass over the inner rows can serve many outer
// rows.
void add_join_paths(PlannerInfo* root, RelOptInfo* join, RelOptInfo* outer, RelOptInfo* inner,
                    JoinType type, JoinPathExtraData* extra);

}  // namespace timewarp::pg
