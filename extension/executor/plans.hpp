#pragma once

#include <cstdint>

#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/extensible.h>
}

// The plan nodes, as the planner hands them over. Each has one child, whose columns are its scan
// tuple.
//
// None of them decides a result. They drop rows that cannot matter, or compute distances ahead, and
// the query's own expressions are still evaluated for every row that comes out. So a row or a query
// that is an error is simply let through, and fails where it would in any plan.
namespace timewarp::pg {

// Drops the rows that are past a cutoff, or cannot be among the k nearest.
extern const CustomScanMethods kSearchPlan;
// Computes the distance of every row, many at a time.
extern const CustomScanMethods kDistancesPlan;
// Reads the outer rows of a nested loop or a subquery ahead, so that a search inside can serve many
// in one pass. Its expressions are the columns that become parameters, and its settings their
// numbers, and then whether the query may stop early.
extern const CustomScanMethods kReadAheadPlan;

// In custom_exprs of the first two. What a plan lacks is null.
enum PlanExpression : uint8_t {
  // As it was written, for EXPLAIN.
  kPlanCall,
  kPlanSeries,
  // A series, or a warp_query if there is no measure.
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
  // A list of conditions that are cheap, but depend on an outer row. They come before any bound.
  // The plan's qual has those that are dear; a row must pass both to count among the nearest.
  kPlanFilters,
  kPlanExpressionCount,
};

// In custom_private, as integers.
enum PlanSetting : uint8_t {
  // Its place in the registry, or -1.
  kPlanMeasure,
  // Whether the call takes the query first, and the series second.
  kPlanIsTurned,
  // Whether the child is an Index Scan to be guided.
  kPlanGuidesIndex,
  // Whether the child may be scanned once for many outer rows.
  kPlanServesBlocks,
  // The parameter through which the searches of sibling partitions share their k nearest, or -1.
  kPlanSharedParameter,
  kPlanSettingCount,
};

}  // namespace timewarp::pg
