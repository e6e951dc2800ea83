#pragma once

#include "extension/executor/plans.hpp"
#include "extension/planner/search_spec.hpp"

// The list of what a plan node is allowed to do. The rest of the planner only asks here, and what
// is not on the list gets the plain plan. docs/internals/plan-nodes.md gives the argument for each
// entry, under the same number. A new entry needs an argument there.
namespace timewarp::pg {

// 1. Query levels

// Whether nothing in the level could notice that rows are dropped early or read ahead.
bool allows_nodes(PlannerInfo* root);
// Whether an already planned subquery calls a volatile function, locks rows or changes them.
bool has_side_effects(PlannerInfo* subquery);

// 2. Cursors

// Lets allows_nodes_on know which statements are planned for a cursor.
void install_cursor_hook();
// False if the relation's plain scan could serve FETCH PRIOR or WHERE CURRENT OF.
bool allows_nodes_on(const PlannerInfo* root, const RelOptInfo* relation);

// 3. Expressions

// Whether a node may evaluate the expression instead of the server, at the moment when the server
// would.
bool allows_filter(const void* expression);
// Whether a node may evaluate the expression once for many rows, in addition to its evaluation by
// the query's own call.
bool allows_argument(const void* expression);

// What has been evaluated by the time that a node evaluates an expression.
enum class Evaluated : uint8_t {
  kNothing,
  // Each subquery that the expression reads has run.
  kSubqueries,
  // The expression has been evaluated for an earlier row, and was true if it is a condition.
  kFirstRow,
};

// Whether it is harmless to evaluate the expression for a row that the query would never reach.
bool cannot_fail(const PlannerInfo* root, const void* expression, Evaluated before);
// Whether the server evaluates all the arguments of this node whenever it evaluates the node.
bool evaluates_all_arguments(const Node* node);

// 4. Conditions and tables

// Whether a condition may be moved from the relation's scan up into a node.
bool allows_lifting(const PlannerInfo* root, const RelOptInfo* relation,
                    const RestrictInfo* condition);
// Whether the server's own scans give all rows of the relation. TimescaleDB, for one, keeps those
// of a compressed chunk elsewhere.
bool has_only_plain_scans(const RelOptInfo* relation);
// Whether a search may replace the relation's scan with one that it plans itself.
bool allows_new_scan(const PlannerInfo* root, const RelOptInfo* relation);
// Whether a search may scan one of the relation's indexes and have it skip rows beyond the search's
// threshold.
bool allows_bounded_scan(const PlannerInfo* root, const RelOptInfo* relation);

// 5. The nearest rows

// Whether only the first few rows of FROM and WHERE, in the order of the first sort key, can reach
// the output.
bool allows_dropping_far_rows(const PlannerInfo* root);

// Whether the searches for all outer rows of a nested loop may count their nearest rows together.
bool allows_sharing_nearest(const PlannerInfo* root, const RelOptInfo* join, JoinType type);

// 6. Reading ahead

// When a path of the relation with this order is sure to be read to its end once it has been
// started.
When is_read_to_end(const PlannerInfo* root, const RelOptInfo* relation, const List* pathkeys);
// When a node may ask the path for more rows than it has been asked for itself.
When allows_reading_ahead(const PlannerInfo* root, const Path* child, When read_to_end);
// The same for a search, which also evaluates its filters and its series for those rows.
When allows_reading_ahead(const PlannerInfo* root, const Path* child, const SearchSpec& spec,
                          When read_to_end);

// 7. Blocks of outer rows

// `is_always_run` says that each outer row is sure to start the search.
BlockUse allows_blocks(const PlannerInfo* root, const SearchSpec& spec, bool is_always_run);
// Whether each run of the subquery starts the scan of this relation, and only the outer row changes
// between runs.
bool is_always_run(const PlannerInfo* subquery, const RelOptInfo* relation);

}  // namespace timewarp::pg
