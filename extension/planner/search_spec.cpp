#include "extension/planner/search_spec.hpp"

#include "extension/planner/allowed.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <catalog/pg_operator_d.h>
#include <catalog/pg_type_d.h>
#include <nodes/makefuncs.h>
#include <optimizer/optimizer.h>
#include <utils/fmgroids.h>
}

namespace timewarp::pg {
namespace {

Node* argument(List* arguments, int place) {
  return static_cast<Node*>(list_nth(arguments, place));
}

// Within this range, a factor loses no more precision than CandidateFilter::threshold allows for.
bool is_modest_factor(Node* expression) {
  const Const* factor = as_constant(expression);
  if (factor == nullptr) return false;
  const double value = factor->consttype == FLOAT4OID ? DatumGetFloat4(factor->constvalue)
                                                      : DatumGetFloat8(factor->constvalue);
  return 1e-20 <= value && value <= 1e20;
}

// Strips up to four order-preserving functions: square roots, and scaling by a positive constant.
Node* without_rising_functions(Node* expression) {
  for (int depth = 0; depth < 4; ++depth) {
    const auto [function, arguments] = read_call(expression);
    const bool scales_first = function == F_FLOAT8MUL || function == F_FLOAT84MUL ||
                              function == F_FLOAT8DIV || function == F_FLOAT84DIV;
    if (function == F_SQRT_FLOAT8 || function == F_DSQRT ||
        (scales_first && is_modest_factor(argument(arguments, 1)))) {
      expression = argument(arguments, 0);
    } else if ((function == F_FLOAT8MUL || function == F_FLOAT48MUL) &&
               is_modest_factor(argument(arguments, 0))) {
      expression = argument(arguments, 1);
    }
  }
  return expression;
}

// The argument of min(), if the query has no other aggregate.
Node* only_minimum(const PlannerInfo* root) {
  Node* found = nullptr;
  const auto is_other_aggregate = [&](Node* node) {
    if (!IsA(node, Aggref)) return false;
    const Aggref* call = castNode(Aggref, node);
    if (call->aggfnoid != F_MIN_FLOAT8 || call->aggfilter != nullptr || call->aggorder != NIL)
      return true;
    Node* least_of = reinterpret_cast<Node*>(linitial_node(TargetEntry, call->args)->expr);
    if (found == nullptr) found = least_of;
    return !equal(found, least_of);
  };
  return any_node(root->processed_tlist, is_other_aggregate) ||
                 any_node(root->parse->havingQual, is_other_aggregate)
             ? nullptr
             : found;
}

}  // namespace

std::pair<Oid, List*> read_call(Node* expression) {
  if (is_funcclause(expression))
    return {castNode(FuncExpr, expression)->funcid, castNode(FuncExpr, expression)->args};
  if (!is_opclause(expression)) return {InvalidOid, NIL};
  OpExpr* call = castNode(OpExpr, expression);
  set_opfuncid(call);
  return {call->opfuncid, call->args};
}

List* SearchSpec::settings() const {
  List* all = NIL;
  for (Node* each :
       {parts.numbers[0], parts.numbers[1], parts.radius, parts.metric, parts.options, cutoff}) {
    if (each != nullptr) all = lappend(all, each);
  }
  return all;
}

List* SearchSpec::query_bases() const {
  return lappend(settings(), read_series_argument(query()).base);
}

bool SearchSpec::orient(PlannerInfo* root, Relids searched) {
  const auto reads_searched = [&](const void* expression) {
    return bms_overlap(pull_varnos(root, as_node(expression)), searched);
  };
  if (parts.b != nullptr && !reads_searched(parts.a)) parts.swap_series();
  return reads_searched(parts.a) && bms_is_subset(pull_varnos(root, parts.a), searched) &&
         !reads_searched(query_bases());
}

std::optional<SearchSpec> read_distance(Node* expression) {
  const std::optional<DistanceCall> call = read_distance_call(expression);
  // The index's own operators have neither a measure nor a query.
  if (!call || call->result == Result::kPath || (call->measure < 0 && call->query == nullptr) ||
      !call->has_method("auto") || !allows_argument(expression)) {
    return std::nullopt;
  }
  return SearchSpec{expression, *call};
}

bool mentions_distance(const void* expression) {
  return any_node(expression, [](Node* node) { return read_distance(node).has_value(); });
}

std::optional<SearchSpec> read_nearest(PlannerInfo* root) {
  const ::Query* parse = root->parse;
  if (!allows_dropping_far_rows(root)) return std::nullopt;
  Node* key = nullptr;
  Node* count = parse->limitCount;
  Node* offset = parse->limitOffset;
  if (parse->hasAggs) {
    key = only_minimum(root);
    count = as_node(makeConst(INT8OID, -1, InvalidOid, sizeof(int64), Int64GetDatum(1), false,
                              FLOAT8PASSBYVAL));
    offset = nullptr;
  } else if (parse->sortClause != NIL) {
    auto* first = linitial_node(SortGroupClause, parse->sortClause);
    if (first->sortop == Float8LessOperator && !first->nulls_first)
      key = get_sortgroupclause_expr(first, root->processed_tlist);
  }
  if (key == nullptr || count == nullptr || (IsA(count, Const) && as_constant(count) == nullptr))
    return std::nullopt;
  std::optional<SearchSpec> spec = read_distance(without_rising_functions(key));
  if (!spec || !allows_argument(count) || !allows_argument(offset)) return std::nullopt;
  spec->count = count;
  spec->offset = offset;
  return spec;
}

double expected_count(const PlannerInfo* root) {
  constexpr double kUsual = 10;
  if (root->parse->hasAggs) return 1;
  return root->limit_tuples > 0 ? root->limit_tuples : kUsual;
}

}  // namespace timewarp::pg
