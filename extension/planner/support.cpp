// The planner support function of dtw, ged, their paths, their queries, <~> and the _within
// functions.

#include "extension/planner/index_paths.hpp"
#include "extension/planner/workload.hpp"

extern "C" {
#include <nodes/supportnodes.h>
#include <optimizer/optimizer.h>
}

namespace timewarp::pg {
namespace {

// A path is a little longer than the longer series.
constexpr double kStepsPerPoint = 1.25;

bool estimate_cost(SupportRequestCost* request) {
  const std::optional<DistanceCall> call = read_distance_call(request->node);
  if (!call) return false;
  request->startup = 0;
  request->per_tuple = Workload(request->root, *call).cost(*call);
  return true;
}

bool estimate_rows(SupportRequestRows* request) {
  const std::optional<DistanceCall> call = read_distance_call(request->node);
  if (!call) return false;
  request->rows = Workload(request->root, *call).longer * kStepsPerPoint;
  return true;
}

bool estimate_selectivity(SupportRequestSelectivity* request) {
  const std::optional<DistanceCall> call = read_distance_call(request->funcid, request->args);
  if (!call || call->max_distance == nullptr) return false;
  request->selectivity =
      cutoff_selectivity(estimate_expression_value(request->root, call->max_distance),
                         call->measure, request->is_join);
  return true;
}

List* derive_index_condition(SupportRequestIndexCondition* request) {
  Expr* condition = within_condition(request->root, request->index, request->node);
  request->lossy = true;
  return condition == nullptr ? NIL : lappend(NIL, condition);
}

// A metric written as a literal gives the call a collation, and postgres_fdw then will not ship it.
// No comparison depends on one.
FuncExpr* drop_collation(const FuncExpr* call) {
  if (!OidIsValid(call->inputcollid)) return nullptr;
  FuncExpr* plain = makeNode(FuncExpr);
  *plain = *call;
  plain->inputcollid = InvalidOid;
  return plain;
}

void* answer(Node* request) {
  switch (nodeTag(request)) {
    case T_SupportRequestSimplify:
      return drop_collation(castNode(SupportRequestSimplify, request)->fcall);
    case T_SupportRequestCost:
      return estimate_cost(castNode(SupportRequestCost, request)) ? request : nullptr;
    case T_SupportRequestRows:
      return estimate_rows(castNode(SupportRequestRows, request)) ? request : nullptr;
    case T_SupportRequestSelectivity:
      return estimate_selectivity(castNode(SupportRequestSelectivity, request)) ? request : nullptr;
    case T_SupportRequestIndexCondition:
      return derive_index_condition(castNode(SupportRequestIndexCondition, request));
    default:
      return nullptr;
  }
}

}  // namespace
}  // namespace timewarp::pg

extern "C" {
PG_FUNCTION_INFO_V1(timewarp_support);

Datum timewarp_support(PG_FUNCTION_ARGS) {
  PG_RETURN_POINTER(timewarp::pg::answer(reinterpret_cast<Node*>(PG_GETARG_POINTER(0))));
}
}
