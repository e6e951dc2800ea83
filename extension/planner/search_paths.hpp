#pragma once

#include "extension/planner/node_paths.hpp"

// The cost of a Warp Search, and its choice between reading every row and bounding an index scan.
namespace timewarp::pg {

// What the plan around a search will do with it.
struct SearchUse {
  When read_to_end = When::kNever;
  BlockUse block_use = BlockUse::kNever;
  // As kPlanQueryLevel.
  int query_level = 0;
  // How many times it is run.
  double loops = 1;
  // Whether a Warp Read Ahead holds the outer rows that the search is run for, and whether the plan
  // is sure to ask for every pair of an outer and an inner row.
  bool has_outer_rows = false;
  bool every_pair_is_met = false;
  // Whether the scan is in no other path, so that its members may be replaced.
  bool owns_scan = false;
};

// A search of the relation's rows as `scan` gives them. Each table under that is read through a
// timewarp index instead if that costs less. Null if the scan cannot be a node's child.
Path* cheapest_search(PlannerInfo* root, RelOptInfo* relation, Path* scan, const SearchSpec& spec,
                      const SearchUse& use);
// The same for a partial path, which no index can replace.
Path* partial_search(PlannerInfo* root, RelOptInfo* relation, Path* scan, const SearchSpec& spec,
                     const SearchUse& use);

// Whether a path, under any nodes, is the scan of a timewarp index.
bool scans_timewarp_index(const Path* path);

}  // namespace timewarp::pg
