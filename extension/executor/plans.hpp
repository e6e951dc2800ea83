#pragma once

#include <cstdint>
#include <string_view>

#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/extensible.h>
}

// extension/executor: the plan nodes. It may include core/ and the extension's other folders, but
// not the planner. This header is what the planner hands over.
//
// Each node has one child, whose columns are its scan tuple. It drops rows that cannot matter, or
// computes distances ahead, and the query's own expressions are still evaluated for every row that
// comes out. So a row or a query series that would raise an error is let through, and fails when
// its turn comes. docs/internals/plan-nodes.md says when a node may be used, and why its use cannot
// be noticed.
namespace timewarp::pg {

// Drops the rows that are past a cutoff, or cannot be among the k nearest.
extern const CustomScanMethods kSearchPlan;
// Computes the distance of every row, many at a time.
extern const CustomScanMethods kDistancesPlan;
// Reads the outer rows of a nested loop or a subquery ahead, so that a search inside can serve many
// in one pass. Its expressions are the columns that become parameters.
extern const CustomScanMethods kReadAheadPlan;

// When a property that the planner has checked is true. Each value covers more cases than the one
// before.
enum class When : uint8_t {
  kNever,
  // Only if the executor has been asked for all rows of the statement, which the planner cannot
  // know.
  kIfRunToEnd,
  kAlways,
};

// Whether a search may serve a block of outer rows in one pass over its child.
enum class BlockUse : uint8_t {
  kNever,
  // Some of what it would evaluate for the later outer rows can fail. So the plan must be sure to
  // evaluate all of that anyway.
  kIfEveryPairIsMet,
  kAlways,
};

// In custom_exprs of Warp Search and Warp Distances. What a plan lacks is null.
enum PlanExpression : uint8_t {
  // As it was written, for EXPLAIN.
  kPlanCall,
  // These two come without the transforms around them. The second is a warp_query if there is no
  // measure.
  kPlanSeries,
  kPlanQuery,
  kPlanFirstNumber,
  kPlanSecondNumber,
  kPlanRadius,
  kPlanMetric,
  kPlanOptions,
  kPlanCutoff,
  // The two add up to k.
  kPlanCount,
  kPlanOffset,
  // A list of the conditions that the server would evaluate before the distance, but that the child
  // does not apply. The plan's qual has those from the distance on.
  kPlanFilters,
  kPlanExpressionCount,
};

// In custom_private, which is a list of lists.
enum PlanList : uint8_t {
  // Integers, by PlanSetting.
  kPlanSettings,
  // Each Transform around the series and around the query, the innermost first.
  kPlanSeriesTransforms,
  kPlanQueryTransforms,
  // The tables that have a timewarp index on the series, and then each one's index. A table is
  // given as its offset in the range table from the node's own relation, since set_plan_references
  // shifts all range table indexes by the same amount.
  kPlanIndexedTables,
  kPlanIndexes,
  // For Warp Read Ahead: the parameter that each of its expressions becomes.
  kPlanParameters,
  kPlanListCount,
};

enum PlanSetting : uint8_t {
  // The measure's index in the registry, or -1.
  kPlanMeasure,
  // Whether the call takes the query first, and the series second.
  kPlanIsSwapped,
  // When the node may ask its child for rows that the plan has not asked it for.
  kPlanReadsAhead,
  // Whether all but the series and the filters can be evaluated before any row has come, once the
  // subqueries among them have run.
  kPlanArgumentsCannotFail,
  kPlanBlockUse,
  // For Warp Read Ahead: when each of its rows is sure to meet every row of the search that has the
  // same kPlanQueryLevel.
  kPlanEveryPairIsMet,
  // The query level of the subquery that the search is in, or 0 for both sides of a join.
  kPlanQueryLevel,
  // For Warp Read Ahead: whether a LIMIT or a cursor may want only the first few rows.
  kPlanMayStopEarly,
  // For Warp Read Ahead: whether only the k nearest pairs of the whole join matter, whichever of
  // its rows they belong to.
  kPlanSharesNearest,
  kPlanSettingCount,
};

// TimescaleDB has two kinds of Append of its own. Each has one name for its path and its plan.
inline bool is_custom_append(std::string_view name) {
  return name == "ChunkAppend" || name == "ConstraintAwareAppend";
}

// Lets the nodes know when a statement is run to its end, and lets parallel workers find them.
void install_executor_hooks();

}  // namespace timewarp::pg
