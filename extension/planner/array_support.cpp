// The planner support function of the overloads in timewarp_arrays. It turns a call into that of
// the function for real[], so that plans, indexes and foreign servers see only the one kind.
//
// The executor checks EXECUTE privilege only on the functions that are left in the plan. So if the
// role may not execute the overload, the call is not rewritten, and the executor refuses it.

#include <utility>

#include "extension/planner/distance_call.hpp"
#include "extension/planner/privileges.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_language_d.h>
#include <catalog/pg_operator.h>
#include <catalog/pg_proc.h>
#include <catalog/pg_type_d.h>
#include <miscadmin.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <nodes/supportnodes.h>
#include <optimizer/optimizer.h>
#include <optimizer/plancat.h>
#include <optimizer/planmain.h>
#include <utils/acl.h>
#include <utils/catcache.h>
#include <utils/inval.h>
#include <utils/lsyscache.h>
#include <utils/plancache.h>
#include <utils/syscache.h>
}

namespace timewarp::pg {
namespace {

// Finds the function with the overload's name and C code that takes a real[] for each series. It
// may be in any schema.
const FormData_pg_proc* find_original(const CatCList* namesakes, const FuncExpr* call, Oid series) {
  for (int i = 0; i < namesakes->n_members; ++i) {
    const auto* each = reinterpret_cast<Form_pg_proc>(GETSTRUCT(&namesakes->members[i]->tuple));
    if (each->pronargs != list_length(call->args) || each->prolang != ClanguageId) continue;
    bool is_original = true;
    for (int k = 0; k < each->pronargs; ++k) {
      const Oid given = exprType(static_cast<Node*>(list_nth(call->args, k)));
      is_original = is_original && (each->proargtypes.values[k] == FLOAT4ARRAYOID) ==
                                       (given == series || getBaseType(given) == FLOAT4ARRAYOID);
    }
    if (is_original && code_of(each->oid) == code_of(call->funcid)) return each;
  }
  return nullptr;
}

// Any role can create a <~> operator over our functions, but cannot replace ours. So it is looked
// up by the function's own schema and argument types.
Oid distance_operator_of(const FormData_pg_proc& function) {
  if (function.pronargs != 2) return InvalidOid;
  const Oid* types = function.proargtypes.values;
  const Oid found = GetSysCacheOid4(OPERNAMENSP, Anum_pg_operator_oid, CStringGetDatum("<~>"),
                                    ObjectIdGetDatum(types[0]), ObjectIdGetDatum(types[1]),
                                    ObjectIdGetDatum(function.pronamespace));
  return OidIsValid(found) && get_opcode(found) == function.oid && function.prorettype == FLOAT8OID
             ? found
             : InvalidOid;
}

// Of the overload's arguments, the one type that is a preferred array.
Oid series_type_of(const FuncExpr* call) {
  for (int k = 0; k < list_length(call->args); ++k) {
    const Oid type = exprType(static_cast<Node*>(list_nth(call->args, k)));
    char category = 0;
    bool preferred = false;
    get_type_category_preferred(type, &category, &preferred);
    if (preferred && category == TYPCATEGORY_ARRAY) return type;
  }
  return InvalidOid;
}

// Citus sends the rewritten call to its workers as text. With the rounding left implicit, that
// would read as the server's own cast to real[], which never warns, underflows, and fits no index.
Node* as_real(Node* series) {
  if (IsA(series, FuncExpr) && castNode(FuncExpr, series)->funcformat == COERCE_IMPLICIT_CAST) {
    series = static_cast<Node*>(copyObjectImpl(series));
    castNode(FuncExpr, series)->funcformat = COERCE_EXPLICIT_CAST;
  }
  return applyRelabelType(series, FLOAT4ARRAYOID, -1, InvalidOid, COERCE_IMPLICIT_CAST, -1, false);
}

Expr* call_of_original(const FuncExpr* call) {
  const Oid series = series_type_of(call);
  CatCList* namesakes =
      SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(get_func_name(call->funcid)));
  const FormData_pg_proc* original = find_original(namesakes, call, series);
  const Oid function = original != nullptr ? original->oid : InvalidOid;
  const Oid operator_id = original != nullptr ? distance_operator_of(*original) : InvalidOid;
  ReleaseCatCacheList(namesakes);
  if (function == InvalidOid) return nullptr;

  FuncExpr* rewritten = makeFuncExpr(function, call->funcresulttype, NIL, call->funccollid,
                                     InvalidOid, COERCE_EXPLICIT_CALL);
  rewritten->funcretset = call->funcretset;
  for (int k = 0; k < list_length(call->args); ++k) {
    auto* each = static_cast<Node*>(list_nth(call->args, k));
    rewritten->args = lappend(rewritten->args, exprType(each) == series ? as_real(each) : each);
  }
  if (operator_id == InvalidOid) return &rewritten->xpr;
  Expr* clause =
      make_opclause(operator_id, FLOAT8OID, false, static_cast<Expr*>(linitial(rewritten->args)),
                    static_cast<Expr*>(lsecond(rewritten->args)), InvalidOid, InvalidOid);
  set_opfuncid(castNode(OpExpr, clause));
  return clause;
}

// The server keeps a cached plan when its role leaves a group or stops being a superuser. The owner
// of the database is a member of pg_database_owner.
void replan_when_roles_change() {
  static bool is_registered = false;
  if (std::exchange(is_registered, true)) return;
  for (const int cache : {AUTHMEMROLEMEM, AUTHOID, DATABASEOID})
    CacheRegisterSyscacheCallback(
        cache, [](Datum, int, uint32) { ResetPlanCache(); }, 0);
}

get_relation_info_hook_type earlier_relation_hook = nullptr;

void simplify_index_expressions(PlannerInfo* root, Oid table, bool is_parent,
                                RelOptInfo* relation) {
  for (int i = 0; i < list_length(relation->indexlist); ++i) {
    IndexOptInfo* index = list_nth_node(IndexOptInfo, relation->indexlist, i);
    for (List** list : {&index->indexprs, &index->indpred, &index->indextlist})
      *list = castNode(List, eval_const_expressions(root, reinterpret_cast<Node*>(*list)));
  }
  if (earlier_relation_hook != nullptr) earlier_relation_hook(root, table, is_parent, relation);
}

// A session simplifies an index's expressions once, under whichever role uses the index first. If
// that role may not execute the overload, the call stays as it is. It would then not match the
// rewritten call of a later role, which could not use the index.
void simplify_indexes_for_each_plan() {
  static bool is_installed = false;
  if (std::exchange(is_installed, true)) return;
  earlier_relation_hook = std::exchange(get_relation_info_hook, simplify_index_expressions);
}

// Also records what the answer depends on. There is no root for an expression outside a query.
bool may_rewrite(PlannerInfo* root, Oid overload) {
  if (root != nullptr) record_plan_function_dependency(root, overload);
  // A plan that depends on the role is made again for each, and is slower to run from PL/pgSQL.
  if (role_may_execute(ACL_ID_PUBLIC, overload)) return true;
  const bool is_granted = role_may_execute(GetUserId(), overload);
  if (root != nullptr) {
    root->glob->dependsOnRole = true;
    replan_when_roles_change();
  } else if (!is_granted) {
    simplify_indexes_for_each_plan();
  }
  return is_granted;
}

// Our paths recognise a function by its C code, and would mistake the overload for the original.
// They ignore a call inside a COALESCE, so the plan that the executor refuses is a plain one.
Expr* hidden_from_paths(const FuncExpr* call) {
  CoalesceExpr* wrapper = makeNode(CoalesceExpr);
  wrapper->coalescetype = call->funcresulttype;
  wrapper->coalescecollid = call->funccollid;
  wrapper->args = lappend(NIL, copyObjectImpl(call));
  wrapper->location = -1;
  return &wrapper->xpr;
}

Expr* simplify(PlannerInfo* root, const FuncExpr* call) {
  if (may_rewrite(root, call->funcid)) return call_of_original(call);
  return root != nullptr && !call->funcretset ? hidden_from_paths(call) : nullptr;
}

}  // namespace
}  // namespace timewarp::pg

extern "C" {
PG_FUNCTION_INFO_V1(timewarp_array_support);

Datum timewarp_array_support(PG_FUNCTION_ARGS) {
  auto* request = reinterpret_cast<Node*>(PG_GETARG_POINTER(0));
  if (!IsA(request, SupportRequestSimplify)) PG_RETURN_POINTER(nullptr);
  const SupportRequestSimplify* simplify = castNode(SupportRequestSimplify, request);
  PG_RETURN_POINTER(timewarp::pg::simplify(simplify->root, simplify->fcall));
}
}
