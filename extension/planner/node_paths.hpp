#pragma once

#include "extension/executor/plans.hpp"
#include "extension/planner/goal.hpp"

// Paths for the plan nodes of extension/executor. Each has the relation, columns and parameters of
// the path that it is given, and starts with its rows and costs.
namespace timewarp::pg {

struct SearchSettings {
  bool guides_index = false;
  bool serves_blocks = false;
  int shared_parameter = -1;
};

// It returns the columns of `relation`. The child may belong to a copy of that which has more.
Path* make_search_path(PlannerInfo* root, RelOptInfo* relation, Path* child, const SearchGoal& goal,
                       SearchSettings settings);
Path* make_distances_path(PlannerInfo* root, Path* child, const SearchGoal& goal);
// `parameters` has a number for each column, or is empty for those of the nested loop right above.
// It returns the child itself if that lacks a column, or has a row identity.
Path* make_read_ahead_path(Path* child, List* columns, List* parameters);

// Whether it tells an UPDATE, DELETE or MERGE which partition's row to change. The server allows
// such a column in no scan above the partitions, and our nodes count as scans.
bool has_row_identity(const Path* path);
bool is_path_of(const Path* path, const CustomScanMethods& plan);
// Of a search path.
int setting_of(const Path* path, PlanSetting which);

// A search through the cheapest timewarp index on the goal's series, or null. `scanned` is the
// relation or its copy. The path is run `loops` times.
Path* make_index_search_path(PlannerInfo* root, RelOptInfo* relation, RelOptInfo* scanned,
                             const SearchGoal& goal, SearchSettings settings, double loops);
// If not, a new scan of the table might miss rows: another extension may keep some elsewhere, as
// TimescaleDB does for a compressed chunk.
bool has_only_plain_scans(const RelOptInfo* relation);
// Whether a search may scan it in a way of its own.
bool is_plain_table(PlannerInfo* root, const RelOptInfo* relation);

// Of so many rows, how many a search is expected to return.
double expected_matches(PlannerInfo* root, const SearchGoal& goal, double rows);
// Adds what it costs to search the child's rows, for each of `queries` that share one pass.
void add_search_cost(PlannerInfo* root, Path* path, const SearchGoal& goal, double queries);

}  // namespace timewarp::pg
