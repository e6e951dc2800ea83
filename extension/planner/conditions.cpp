#include <algorithm>
#include <utility>

#include "extension/planner/allowed.hpp"
#include "extension/planner/conditions.hpp"
#include "extension/planner/subqueries.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <catalog/pg_operator_d.h>
#include <catalog/pg_type_d.h>
#include <nodes/makefuncs.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/restrictinfo.h>
#include <utils/fmgroids.h>
#include <utils/jsonb.h>
}

namespace timewarp::pg {
namespace {

// The server's order_qual_clauses, which is not exported: by security level and then by cost, with
// ties as they stand. A cheap leakproof condition counts as level 0.
List* in_order_of_evaluation(PlannerInfo* root, const List* conditions) {
  const auto rank = [root](const void* erased) {
    const auto* each = static_cast<const RestrictInfo*>(erased);
    QualCost cost;
    cost_qual_eval_node(&cost, as_node(each), root);
    const bool is_promoted = each->leakproof && cost.per_tuple < 10 * cpu_operator_cost;
    return std::pair(is_promoted ? 0 : each->security_level, cost.per_tuple);
  };
  List* ordered = NIL;
  for (RestrictInfo* each : Items<RestrictInfo>(conditions)) {
    if (each->pseudoconstant) continue;
    int place = list_length(ordered);
    while (place > 0 && rank(each) < rank(list_nth(ordered, place - 1))) --place;
    ordered = list_insert_nth(ordered, place, each);
  }
  return ordered;
}

// A condition on the value of a distance.
struct DistanceTest {
  SearchSpec distance;
  // What the distance is compared with. Null for IS NULL.
  Node* operand = nullptr;
  // Whether the condition is false for every distance past the operand.
  bool is_upper_limit = false;
};

// 1 if the function holds only for first <= second, -1 if only for the reverse, and 0 for the other
// comparisons of a float8.
std::optional<int> direction_of(Oid function) {
  switch (function) {
    case F_FLOAT8LE:
    case F_FLOAT8LT:
    case F_FLOAT84LE:
    case F_FLOAT84LT:
    case F_FLOAT48LE:
    case F_FLOAT48LT:
      return 1;
    case F_FLOAT8GE:
    case F_FLOAT8GT:
    case F_FLOAT84GE:
    case F_FLOAT84GT:
    case F_FLOAT48GE:
    case F_FLOAT48GT:
      return -1;
    case F_FLOAT8EQ:
    case F_FLOAT8NE:
      return 0;
    default:
      return std::nullopt;
  }
}

std::optional<DistanceTest> read_test(Node* clause) {
  if (IsA(clause, NullTest)) {
    const std::optional<SearchSpec> distance =
        read_distance(as_node(castNode(NullTest, clause)->arg));
    return distance && distance->parts.result == Result::kDistance
               ? std::optional(DistanceTest{*distance})
               : std::nullopt;
  }
  const auto [function, arguments] = read_call(clause);
  if (const std::optional<int> direction = direction_of(function)) {
    for (const int place : {0, 1}) {
      if (const auto distance = read_distance(static_cast<Node*>(list_nth(arguments, place))))
        return DistanceTest{*distance, static_cast<Node*>(list_nth(arguments, 1 - place)),
                            *direction == (place == 0 ? 1 : -1)};
    }
  }
  const std::optional<SearchSpec> within = read_distance(clause);
  if (!within || within->parts.max_distance == nullptr) return std::nullopt;
  return DistanceTest{*within, within->parts.max_distance, true};
}

// Whether the distance is sure to be the same for either order of the two series.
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

List* parameters_in(const void* expression) {
  List* found = NIL;
  any_node(expression, [&](Node* node) {
    if (is_executor_parameter(node)) found = lappend(found, node);
    return false;
  });
  return found;
}

// Whether two Params come from one subquery that was written twice, and gives an array of numbers.
bool are_copies(const PlannerInfo* root, const Param* first, const Param* second) {
  const auto level_of = [root](const Param* parameter) {
    const SubPlan* plan = initplan_behind(root, as_node(parameter));
    return plan != nullptr && plan->subLinkType != ROWCOMPARE_SUBLINK ? planned_level(root, plan)
                                                                      : nullptr;
  };
  constexpr std::array<Oid, 6> kArrays{FLOAT4ARRAYOID, FLOAT8ARRAYOID, NUMERICARRAYOID,
                                       INT2ARRAYOID,   INT4ARRAYOID,   INT8ARRAYOID};
  PlannerInfo* one = level_of(first);
  const PlannerInfo* other = level_of(second);
  return std::ranges::count(kArrays, first->paramtype) != 0 && one != nullptr && other != nullptr &&
         first->paramtype == second->paramtype && equal(one->parse, other->parse) &&
         !has_side_effects(one);
}

// Returns the run-time checks under which two calls are the same distance, or nullopt if they
// differ. Checks are needed because a subquery that is written twice is run twice, and may give two
// different values.
std::optional<List*> when_same_distance(const PlannerInfo* root, const SearchSpec& one,
                                        const SearchSpec& other) {
  const auto arguments_of = [](SearchSpec spec) {
    spec.cutoff = nullptr;
    return copyObjectImpl(lappend(lappend(spec.settings(), spec.query()), spec.parts.a));
  };
  void* ones = arguments_of(one);
  void* others = arguments_of(other);
  List* firsts = parameters_in(ones);
  List* seconds = parameters_in(others);
  List* checks = NIL;
  for (int k = 0; k < std::min(list_length(firsts), list_length(seconds)); ++k) {
    Param* first = list_nth_node(Param, firsts, k);
    Param* second = list_nth_node(Param, seconds, k);
    if (equal(first, second) || !are_copies(root, first, second)) continue;
    checks = lappend(
        checks, make_opclause(ARRAY_EQ_OP, BOOLOID, false, &first->xpr,
                              static_cast<Expr*>(copyObjectImpl(second)), InvalidOid, InvalidOid));
    second->paramid = first->paramid;
  }
  const bool is_same = one.parts.measure == other.parts.measure && equal(ones, others) &&
                       (one.parts.is_swapped == other.parts.is_swapped || is_symmetric(one.parts));
  return is_same ? std::optional(checks) : std::nullopt;
}

// The operand as a float8 expression, which is NULL unless the checks hold.
Node* make_cutoff(Node* operand, List* checks) {
  if (exprType(operand) != FLOAT8OID) {
    operand = as_node(makeFuncExpr(F_FLOAT8_FLOAT4, FLOAT8OID, lappend(NIL, operand), InvalidOid,
                                   InvalidOid, COERCE_IMPLICIT_CAST));
  }
  if (checks == NIL) return operand;
  CaseWhen* when = makeNode(CaseWhen);
  when->expr = make_ands_explicit(checks);
  when->result = reinterpret_cast<Expr*>(operand);
  CaseExpr* checked = makeNode(CaseExpr);
  checked->casetype = FLOAT8OID;
  checked->args = lappend(NIL, when);
  checked->defresult = &makeNullConst(FLOAT8OID, -1, InvalidOid)->xpr;
  return as_node(checked);
}

Node* least_of(List* cutoffs) {
  if (list_length(cutoffs) <= 1) return cutoffs != NIL ? as_node(linitial(cutoffs)) : nullptr;
  MinMaxExpr* least = makeNode(MinMaxExpr);
  least->minmaxtype = FLOAT8OID;
  least->op = IS_LEAST;
  least->args = cutoffs;
  least->location = -1;
  return as_node(least);
}

// A node evaluates all cutoffs at its first row, and no operand at all for a row that it drops.
// That matches the server only for a cutoff in the first condition, so every other operand must be
// one that cannot fail.
SplitConditions split_from(PlannerInfo* root, const List* ordered, int first, Relids searched,
                           const SearchSpec& spec) {
  SplitConditions split{spec, list_truncate(list_copy(ordered), first)};
  List* cutoffs = NIL;
  int place = first;
  for (; place < list_length(ordered); ++place) {
    RestrictInfo* each = list_nth_node(RestrictInfo, ordered, place);
    std::optional<DistanceTest> test = read_test(as_node(each->clause));
    if (!test || !test->distance.orient(root, searched)) break;
    const std::optional<List*> checks = when_same_distance(root, spec, test->distance);
    const bool is_cutoff =
        test->is_upper_limit && !bms_overlap(pull_varnos(root, test->operand), searched);
    if (!checks || !allows_argument(test->operand) ||
        !((is_cutoff && place == first) || cannot_fail(root, test->operand, Evaluated::kNothing)))
      break;
    if (is_cutoff) cutoffs = lappend(cutoffs, make_cutoff(test->operand, *checks));
    split.on_distance = lappend(split.on_distance, each);
  }
  split.spec.cutoff = least_of(cutoffs);
  split.after = list_copy_tail(ordered, place);
  return split;
}

}  // namespace

std::optional<SplitConditions> split_at_cutoff(PlannerInfo* root, const List* conditions,
                                               Relids searched) {
  const List* ordered = in_order_of_evaluation(root, conditions);
  for (int first = 0; first < list_length(ordered); ++first) {
    const RestrictInfo* each = list_nth_node(RestrictInfo, ordered, first);
    std::optional<DistanceTest> test = read_test(as_node(each->clause));
    if (!test || each->security_level < root->qual_security_level ||
        !test->distance.orient(root, searched))
      continue;
    const SplitConditions split = split_from(root, ordered, first, searched, test->distance);
    if (split.spec.cutoff != nullptr) return split;
  }
  return std::nullopt;
}

SplitConditions split_at_nearest(PlannerInfo* root, const List* conditions, Relids searched,
                                 const SearchSpec& nearest) {
  List* ordered = in_order_of_evaluation(root, conditions);
  for (int first = 0; first < list_length(ordered); ++first) {
    const SplitConditions split = split_from(root, ordered, first, searched, nearest);
    // Unlike the server, the node does not evaluate the later conditions for a row that is too far,
    // so they must not be able to fail.
    List* after = clauses_of(split.after);
    if (split.on_distance != NIL && allows_filter(after) &&
        cannot_fail(root, after, Evaluated::kNothing))
      return split;
  }
  return {nearest, ordered};
}

List* clauses_of(List* conditions) { return extract_actual_clauses(conditions, false); }

}  // namespace timewarp::pg
