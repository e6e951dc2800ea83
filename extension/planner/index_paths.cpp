#include <algorithm>
#include <array>
#include <cmath>

#include "extension/index/key.hpp"
#include "extension/planner/distance_call.hpp"
#include "extension/planner/index_cost.hpp"
#include "extension/planner/index_paths.hpp"
#include "extension/planner/privileges.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/stratnum.h>
#include <catalog/pg_amop.h>
#include <catalog/pg_type_d.h>
#include <miscadmin.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/restrictinfo.h>
#include <utils/catcache.h>
#include <utils/lsyscache.h>
#include <utils/syscache.h>
}

namespace timewarp::pg {
namespace {

// Looks in the index's operator family, since the extension may be installed in any schema.
std::optional<FormData_pg_amop> find_operator(const IndexOptInfo* index, Strategy strategy) {
  std::optional<FormData_pg_amop> found;
  CatCList* members = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(index->opfamily[0]));
  for (int i = 0; i < members->n_members; ++i) {
    const auto* member = reinterpret_cast<Form_pg_amop>(GETSTRUCT(&members->members[i]->tuple));
    if (member->amopstrategy == strategy) found = *member;
  }
  ReleaseCatCacheList(members);
  return found;
}

// The executor checks EXECUTE privilege on an operator's function, even though the user never wrote
// the operator.
bool may_execute(PlannerInfo* root, Oid operator_id) {
  root->glob->dependsOnRole = true;
  return role_may_execute(GetUserId(), get_opcode(operator_id));
}

Node* or_number(Node* expression, double otherwise) {
  if (expression != nullptr) return expression;
  return reinterpret_cast<Node*>(makeConst(FLOAT8OID, -1, InvalidOid, sizeof(double),
                                           Float8GetDatum(otherwise), false, FLOAT8PASSBYVAL));
}

// The LIMIT and OFFSET, if they are known and no filter or join stands before them.
int32_t expected_rows(const PlannerInfo* root, const IndexOptInfo* index) {
  const bool direct =
      index->indrestrictinfo == NIL && bms_membership(root->all_baserels) == BMS_SINGLETON;
  return direct ? static_cast<int32_t>(std::clamp<double>(root->limit_tuples, 0, INT32_MAX)) : 0;
}

Node* make_key(const DistanceCall& call, bool query_is_a, int32_t rows, Oid type) {
  std::array<Node*, kKeyFieldCount> fields{};
  fields[kKeyQuery] = query_is_a ? call.a : call.b;
  fields[kKeyQueryIsA] = makeBoolConst(query_is_a, false);
  fields[kKeyMeasure] = makeBoolConst(call.measure != 0, false);
  fields[kKeyArgument] = or_number(call.numbers[0], 0);
  fields[kKeyMaxDistance] = or_number(call.max_distance, HUGE_VAL);
  fields[kKeyRadius] = call.radius;
  fields[kKeyMetric] = call.metric;
  fields[kKeyOptions] = call.options;
  fields[kKeyExpectedRows] = reinterpret_cast<Node*>(
      makeConst(INT4OID, -1, InvalidOid, sizeof(int32_t), Int32GetDatum(rows), false, true));
  RowExpr* key = makeNode(RowExpr);
  for (Node* field : fields) key->args = lappend(key->args, field);
  key->row_typeid = type;
  key->row_format = COERCE_EXPLICIT_CAST;
  key->location = -1;
  return reinterpret_cast<Node*>(key);
}

Expr* make_operator_call(const FormData_pg_amop& member, Node* series, Node* right) {
  Expr* made = make_opclause(member.amopopr, get_op_rettype(member.amopopr), false,
                             reinterpret_cast<Expr*>(series), reinterpret_cast<Expr*>(right),
                             InvalidOid, InvalidOid);
  set_opfuncid(castNode(OpExpr, made));
  return made;
}

// The call as (indexed series) operator (key), or null if the index cannot serve it.
Expr* as_operator(PlannerInfo* root, IndexOptInfo* index, const DistanceCall& call,
                  Strategy strategy) {
  const bool query_is_a = !match_index_to_operand(without_rounding(call.a), 0, index);
  Node* series = without_rounding(query_is_a ? call.b : call.a);
  if (call.measure >= kKeyMeasureCount || !match_index_to_operand(series, 0, index)) return nullptr;
  const std::optional<FormData_pg_amop> member = find_operator(index, strategy);
  if (!member || !may_execute(root, member->amopopr)) return nullptr;
  Node* key = make_key(call, query_is_a, expected_rows(root, index), member->amoprighttype);
  if (!is_pseudo_constant_for_index(root, key, index)) return nullptr;
  return make_operator_call(*member, series, key);
}

// The operator by which the index gives this sort key's order, or null.
Expr* ordering_operator(PlannerInfo* root, IndexOptInfo* index, Expr* sort_key) {
  const std::optional<DistanceCall> call = read_distance_call(reinterpret_cast<Node*>(sort_key));
  // The executor would check the order with `auto`, and no method may stand in for another.
  if (!call || call->result != Result::kDistance || !call->has_method("auto")) return nullptr;
  if (!call->is_operator) return as_operator(root, index, *call, kOrderByKey);
  // The server matches <~> on a real[] to the index by itself, but older versions do not if other
  // sort keys follow.
  Node* series = without_rounding(call->a);
  if ((list_length(root->query_pathkeys) == 1 && series == call->a) || !IsA(sort_key, OpExpr) ||
      !match_index_to_operand(series, 0, index))
    return nullptr;
  const OpExpr* ordering = castNode(OpExpr, sort_key);
  auto* right = static_cast<Node*>(lsecond(ordering->args));
  if (!is_pseudo_constant_for_index(root, right, index)) return nullptr;
  if (OidIsValid(get_op_opfamily_sortfamily(ordering->opno, index->opfamily[0]))) return sort_key;
  const std::optional<FormData_pg_amop> member = find_operator(index, kOrderByQuery);
  const bool usable =
      member && member->amoprighttype == exprType(right) && may_execute(root, member->amopopr);
  return usable ? make_operator_call(*member, series, right) : nullptr;
}

bool is_ascending_float_order(const PathKey* order, const IndexOptInfo* index) {
#if PG_VERSION_NUM >= 180000
  const bool ascending = order->pk_cmptype == COMPARE_LT;
#else
  const bool ascending = order->pk_strategy == BTLessStrategyNumber;
#endif
  const std::optional<FormData_pg_amop> member = find_operator(index, kOrderByKey);
  return ascending && !order->pk_nulls_first && !order->pk_eclass->ec_has_volatile && member &&
         order->pk_opfamily == member->amopsortfamily;
}

// The expressions of this relation alone that a sort key stands for.
List* sort_keys_of(EquivalenceClass* equals, Relids relation) {
  List* found = NIL;
  const auto consider = [&](const EquivalenceMember* member) {
    if (bms_equal(member->em_relids, relation)) found = lappend(found, member->em_expr);
  };
#if PG_VERSION_NUM >= 180000
  EquivalenceMemberIterator members;
  setup_eclass_member_iterator(&members, equals, relation);
  while (const EquivalenceMember* member = eclass_member_iterator_next(&members)) consider(member);
#else
  for (int i = 0; i < list_length(equals->ec_members); ++i) {
    consider(list_nth_node(EquivalenceMember, equals->ec_members, i));
  }
#endif
  return found;
}

// Index conditions for the _within calls. Without them, an ordered scan would continue past the
// last row in range, to the end of the index.
List* within_clauses(PlannerInfo* root, IndexOptInfo* index) {
  List* clauses = NIL;
  for (int i = 0; i < list_length(index->indrestrictinfo); ++i) {
    RestrictInfo* restriction = list_nth_node(RestrictInfo, index->indrestrictinfo, i);
    if (restriction->pseudoconstant ||
        !restriction_is_securely_promotable(restriction, index->rel)) {
      continue;
    }
    Expr* condition = within_condition(root, index, reinterpret_cast<Node*>(restriction->clause));
    if (condition == nullptr) continue;
    IndexClause* clause = makeNode(IndexClause);
    clause->rinfo = restriction;
    clause->indexquals = lappend(NIL, make_simple_restrictinfo(root, condition));
    clause->lossy = true;
    clauses = lappend(clauses, clause);
  }
  return clauses;
}

// The path gives only the first sort key. An incremental sort can add the others.
void add_ordered_path(PlannerInfo* root, RelOptInfo* relation, IndexOptInfo* index) {
  PathKey* order = linitial_node(PathKey, root->query_pathkeys);
  if (!is_ascending_float_order(order, index)) return;
  List* sort_keys = sort_keys_of(order->pk_eclass, relation->relids);
  for (int i = 0; i < list_length(sort_keys); ++i) {
    Expr* ordering = ordering_operator(root, index, static_cast<Expr*>(list_nth(sort_keys, i)));
    if (ordering == nullptr) continue;
    IndexPath* path = create_index_path(
        root, index, within_clauses(root, index), lappend(NIL, ordering), lappend_int(NIL, 0),
        lappend(NIL, order), ForwardScanDirection, false, relation->lateral_relids, 1, false);
    add_path(relation, &path->path);
    return;
  }
}

}  // namespace

void add_ordered_paths(PlannerInfo* root, RelOptInfo* relation) {
  if (root->query_pathkeys == NIL || has_policy(root, relation)) return;
  for (int i = 0; i < list_length(relation->indexlist); ++i) {
    IndexOptInfo* index = list_nth_node(IndexOptInfo, relation->indexlist, i);
    if (is_timewarp_index(index) && (index->indpred == NIL || index->predOK))
      add_ordered_path(root, relation, index);
  }
}

Expr* within_condition(PlannerInfo* root, IndexOptInfo* index, Node* clause) {
  if (!is_timewarp_index(index)) return nullptr;
  const std::optional<DistanceCall> call = read_distance_call(clause);
  if (!call || call->result != Result::kWithin || call->is_operator) return nullptr;
  return as_operator(root, index, *call, kWithinKey);
}

}  // namespace timewarp::pg
