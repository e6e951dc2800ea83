#include <algorithm>
#include <utility>

#include "extension/planner/goal.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <catalog/pg_operator_d.h>
#include <catalog/pg_type_d.h>
#include <nodes/makefuncs.h>
#include <optimizer/appendinfo.h>
#include <optimizer/optimizer.h>
#include <tcop/pquery.h>
#include <utils/fmgroids.h>
#include <utils/jsonb.h>
}

namespace timewarp::pg {
namespace {

// The function and the arguments of a call or an operator.
std::pair<Oid, List*> read_call(Node* expression) {
  if (is_funcclause(expression))
    return {castNode(FuncExpr, expression)->funcid, castNode(FuncExpr, expression)->args};
  if (!is_opclause(expression)) return {InvalidOid, NIL};
  OpExpr* call = castNode(OpExpr, expression);
  set_opfuncid(call);
  return {call->opfuncid, call->args};
}

Node* argument(List* arguments, int place) {
  return static_cast<Node*>(list_nth(arguments, place));
}

// Within this range, a factor loses no more precision than Reach allows for.
bool is_modest_factor(Node* expression) {
  const Const* factor = as_constant(expression);
  if (factor == nullptr) return false;
  const double value = factor->consttype == FLOAT4OID ? DatumGetFloat4(factor->constvalue)
                                                      : DatumGetFloat8(factor->constvalue);
  return 1e-20 <= value && value <= 1e20;
}

// What lies under a few functions that keep the order.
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
    if (call->aggfnoid != F_MIN_FLOAT8 || call->aggfilter != nullptr) return true;
    Node* least_of = reinterpret_cast<Node*>(linitial_node(TargetEntry, call->args)->expr);
    if (found == nullptr) found = least_of;
    return !equal(found, least_of);
  };
  return any_node(root->processed_tlist, is_other_aggregate) ||
                 any_node(root->parse->havingQual, is_other_aggregate)
             ? nullptr
             : found;
}

List* parameters_in(void* expression) {
  List* found = NIL;
  any_node(expression, [&](Node* node) {
    if (is_executor_parameter(node)) found = lappend(found, node);
    return false;
  });
  return found;
}

// Whether it is sure to be the same for either order of its series.
bool is_symmetric(const DistanceCall& call) {
  const Const* options = as_constant(call.options);
  if (options == nullptr) return false;
  JsonbContainer* members = &DatumGetJsonbP(options->constvalue)->root;
  const auto has = [members](const char* key) {
    return getKeyJsonValueFromContainer(members, key, static_cast<int>(strlen(key)), nullptr) !=
           nullptr;
  };
  return JsonContainerIsObject(members) && !has("relax") && !has("step_pattern");
}

// Null unless an InitPlan of this query sets the parameter.
const ::Query* subquery_behind(const PlannerInfo* root, const Param* parameter) {
  for (int k = 0; k < list_length(root->init_plans); ++k) {
    const SubPlan* plan = list_nth_node(SubPlan, root->init_plans, k);
    const auto* planned =
        static_cast<PlannerInfo*>(list_nth(root->glob->subroots, plan->plan_id - 1));
    if (planned != nullptr && list_member_int(plan->setParam, parameter->paramid))
      return planned->parse;
  }
  return nullptr;
}

}  // namespace

List* SearchGoal::query_expressions() const {
  List* all = NIL;
  for (Node* each : {parts.b, parts.query, parts.numbers[0], parts.numbers[1], parts.radius,
                     parts.metric, parts.options, cutoff}) {
    if (each != nullptr) all = lappend(all, each);
  }
  return all;
}

// A subquery that is written twice is run twice, and need not give one value. So then the cutoff
// holds only if both turn out equal.
bool SearchGoal::adopt_cutoff(PlannerInfo* root, const SearchGoal& other) {
  const auto distance_of = [](SearchGoal goal) {
    goal.cutoff = nullptr;
    return copyObjectImpl(lappend(goal.query_expressions(), goal.parts.a));
  };
  void* own = distance_of(*this);
  void* others = distance_of(other);
  List* checks = NIL;
  List* own_parameters = parameters_in(own);
  List* other_parameters = parameters_in(others);
  for (int k = 0; k < std::min(list_length(own_parameters), list_length(other_parameters)); ++k) {
    Param* first = list_nth_node(Param, own_parameters, k);
    Param* second = list_nth_node(Param, other_parameters, k);
    const ::Query* subquery = subquery_behind(root, first);
    if (equal(first, second) || first->paramtype != FLOAT4ARRAYOID || subquery == nullptr ||
        !equal(subquery, subquery_behind(root, second)))
      continue;
    Expr* check = make_opclause(ARRAY_EQ_OP, BOOLOID, false, &first->xpr,
                                static_cast<Expr*>(copyObjectImpl(second)), InvalidOid, InvalidOid);
    checks = lappend(checks, check);
    second->paramid = first->paramid;
  }
  if (parts.measure != other.parts.measure ||
      (parts.is_turned != other.parts.is_turned && !is_symmetric(parts)) || !equal(own, others))
    return false;
  cutoff = other.cutoff;
  if (checks == NIL) return true;
  CaseWhen* when = makeNode(CaseWhen);
  when->expr = make_ands_explicit(checks);
  when->result = reinterpret_cast<Expr*>(cutoff);
  CaseExpr* checked = makeNode(CaseExpr);
  checked->casetype = FLOAT8OID;
  checked->args = lappend(NIL, when);
  checked->defresult = &makeNullConst(FLOAT8OID, -1, InvalidOid)->xpr;
  cutoff = reinterpret_cast<Node*>(checked);
  return true;
}

bool SearchGoal::has_safe_arguments() const {
  return !may_fail(lappend(query_expressions(), parts.a));
}

bool SearchGoal::orient(PlannerInfo* root, Relids searched) {
  const auto reads_searched = [&](void* expression) {
    return bms_overlap(pull_varnos(root, static_cast<Node*>(expression)), searched);
  };
  if (parts.b != nullptr && !reads_searched(parts.a)) parts.turn();
  return reads_searched(parts.a) && bms_is_subset(pull_varnos(root, parts.a), searched) &&
         !reads_searched(query_expressions());
}

SearchGoal SearchGoal::for_child(PlannerInfo* root, AppendRelInfo* child) const {
  const auto translate = [&]<class T>(T*& expression) {
    expression = reinterpret_cast<T*>(
        adjust_appendrel_attrs(root, reinterpret_cast<Node*>(expression), 1, &child));
  };
  SearchGoal goal = *this;
  for (Node** each : {&goal.call, &goal.parts.a, &goal.parts.b}) translate(*each);
  for (List** each : {&goal.filters, &goal.quals}) translate(*each);
  return goal;
}

std::optional<SearchGoal> read_distance(Node* expression) {
  const std::optional<DistanceCall> call = read_distance_call(expression);
  // The index's own operators have neither a measure nor a query.
  if (!call || call->result == Result::kPath || (call->measure < 0 && call->query == nullptr) ||
      !call->has_method("auto") || !can_repeat(expression)) {
    return std::nullopt;
  }
  return SearchGoal{expression, *call, call->max_distance};
}

std::optional<SearchGoal> read_cutoff(Node* clause) {
  const auto [function, arguments] = read_call(clause);
  int distance_at = 0;
  switch (function) {
    case F_FLOAT8GE:
    case F_FLOAT8GT:
    case F_FLOAT48GE:
    case F_FLOAT48GT:
      distance_at = 1;
      break;
    case F_FLOAT8LE:
    case F_FLOAT8LT:
    case F_FLOAT84LE:
    case F_FLOAT84LT:
      break;
    default:
      const std::optional<SearchGoal> within = read_distance(clause);
      return within && within->cutoff != nullptr ? within : std::nullopt;
  }
  std::optional<SearchGoal> goal = read_distance(argument(arguments, distance_at));
  Node* cutoff = argument(arguments, 1 - distance_at);
  if (!goal || !can_repeat(cutoff)) return std::nullopt;
  goal->cutoff =
      exprType(cutoff) == FLOAT8OID
          ? cutoff
          : reinterpret_cast<Node*>(makeFuncExpr(F_FLOAT8_FLOAT4, FLOAT8OID, lappend(NIL, cutoff),
                                                 InvalidOid, InvalidOid, COERCE_IMPLICIT_CAST));
  return goal;
}

std::optional<SearchGoal> read_nearest(PlannerInfo* root) {
  const ::Query* query = root->parse;
  // A row that cannot be locked leaves its place to one that lies farther.
  if (query->groupClause != NIL || query->groupingSets != NIL || query->hasWindowFuncs ||
      query->hasTargetSRFs || query->rowMarks != NIL) {
    return std::nullopt;
  }
  Node* key = nullptr;
  Node* count = query->limitCount;
  Node* offset = query->limitOffset;
  if (query->hasAggs) {
    key = only_minimum(root);
    count = reinterpret_cast<Node*>(makeConst(INT8OID, -1, InvalidOid, sizeof(int64),
                                              Int64GetDatum(1), false, FLOAT8PASSBYVAL));
    offset = nullptr;
  } else if (query->sortClause != NIL && query->distinctClause == NIL && !root->hasHavingQual) {
    auto* first = linitial_node(SortGroupClause, query->sortClause);
    if (first->sortop == Float8LessOperator && !first->nulls_first)
      key = get_sortgroupclause_expr(first, root->processed_tlist);
  }
  if (key == nullptr || count == nullptr || (IsA(count, Const) && as_constant(count) == nullptr))
    return std::nullopt;
  std::optional<SearchGoal> goal = read_distance(without_rising_functions(key));
  if (!goal || !can_repeat(count) || !can_repeat(offset)) return std::nullopt;
  goal->count = count;
  goal->offset = offset;
  return goal;
}

double expected_count(PlannerInfo* root) {
  constexpr double kUsual = 10;
  if (root->parse->hasAggs) return 1;
  return root->limit_tuples > 0 ? root->limit_tuples : kUsual;
}

bool mentions_distance(Node* expression) {
  return any_node(expression, [](Node* node) { return read_distance(node).has_value(); });
}

bool can_repeat(void* expression) {
  const auto is_special = [](Node* node) {
    return IsA(node, SubPlan) || IsA(node, AlternativeSubPlan) || IsA(node, PlaceHolderVar) ||
           IsA(node, Aggref) || IsA(node, WindowFunc) || IsA(node, GroupingFunc) ||
           IsA(node, CurrentOfExpr);
  };
  return !any_node(expression, is_special) &&
         !contain_volatile_functions(static_cast<Node*>(expression)) &&
         !expression_returns_set(static_cast<Node*>(expression));
}

bool may_read_ahead(const PlannerInfo* root) {
  // A function in FROM runs once, however its rows are read, unless it is lateral. Citus hands a
  // subquery's rows to its workers through a volatile one.
  ::Query rest = *root->parse;
  rest.rtable = NIL;
  for (int k = 0; k < list_length(root->parse->rtable); ++k) {
    RangeTblEntry* entry = list_nth_node(RangeTblEntry, root->parse->rtable, k);
    if (entry->rtekind != RTE_FUNCTION || entry->lateral) rest.rtable = lappend(rest.rtable, entry);
  }
  return !contain_volatile_functions(reinterpret_cast<Node*>(&rest));
}

bool plans_cursor(const PlannerInfo* root) {
  while (root->parent_root != nullptr) root = root->parent_root;
  // Without a LIMIT, only a cursor asks for a part of its rows.
  return (root->tuple_fraction > 0 && root->parse->limitCount == nullptr) ||
         (ActivePortal != nullptr && ActivePortal->commandTag == CMDTAG_DECLARE_CURSOR);
}

}  // namespace timewarp::pg
