#pragma once

#include "extension/executor/plans.hpp"
#include "extension/planner/search_spec.hpp"

// Paths for the plan nodes of extension/executor. Each has the relation and the columns of the path
// that it is given, and starts with its rows and costs. Each is null if that path cannot be a
// node's child.
namespace timewarp::pg {

// As PlanSetting and PlanList describe them.
struct NodeSettings {
  When reads_ahead = When::kNever;
  BlockUse block_use = BlockUse::kNever;
  When every_pair_is_met = When::kNever;
  int query_level = 0;
  bool shares_nearest = false;
  List* indexed_tables = NIL;
  List* indexes = NIL;
};

// The search returns the columns of `relation`. The child may belong to a copy of `relation` that
// has other columns.
Path* make_search_path(PlannerInfo* root, RelOptInfo* relation, Path* child, const SearchSpec& spec,
                       const NodeSettings& settings);
Path* make_distances_path(PlannerInfo* root, Path* child, const SearchSpec& spec, When reads_ahead);
// `parameters` has a Param number for each column. If it is empty, the Params of the nested loop
// directly above are used.
Path* make_read_ahead_path(PlannerInfo* root, Path* child, List* columns, List* parameters,
                           const NodeSettings& settings);

bool is_path_of(const Path* path, const CustomScanMethods& plan);
// What lies under any nodes at the top of the path.
const Path* without_nodes(const Path* path);
// Whether it is a search that can serve many outer rows in one pass.
bool serves_blocks(const Path* path);
// Whether an already planned subquery has such a search. `subquery` may be null.
bool can_serve_blocks(const PlannerInfo* subquery);

}  // namespace timewarp::pg
