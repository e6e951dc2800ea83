// The planner support function of the overloads in timewarp_arrays. It turns a call into that of
// the function for real[], so that plans, indexes and foreign servers see only the one kind.

#include "extension/planner/distance_call.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_language_d.h>
#include <catalog/pg_operator.h>
#include <catalog/pg_proc.h>
#include <catalog/pg_type_d.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <nodes/supportnodes.h>
#include <utils/catcache.h>
#include <utils/lsyscache.h>
#include <utils/syscache.h>
}

namespace timewarp::pg {
namespace {

// The namesake that has the same code, and a real[] for each series. It may be in any schema.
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

Oid distance_operator_of(Oid function) {
  Oid found = InvalidOid;
  CatCList* operators = SearchSysCacheList1(OPERNAMENSP, CStringGetDatum("<~>"));
  for (int i = 0; i < operators->n_members; ++i) {
    const auto* each = reinterpret_cast<Form_pg_operator>(GETSTRUCT(&operators->members[i]->tuple));
    if (each->oprcode == function) found = each->oid;
  }
  ReleaseCatCacheList(operators);
  return found;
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
  ReleaseCatCacheList(namesakes);
  if (function == InvalidOid) return nullptr;

  FuncExpr* rewritten = makeFuncExpr(function, call->funcresulttype, NIL, call->funccollid,
                                     InvalidOid, COERCE_EXPLICIT_CALL);
  rewritten->funcretset = call->funcretset;
  for (int k = 0; k < list_length(call->args); ++k) {
    auto* each = static_cast<Node*>(list_nth(call->args, k));
    rewritten->args = lappend(rewritten->args, exprType(each) == series ? as_real(each) : each);
  }
  const Oid operator_id = distance_operator_of(function);
  if (operator_id == InvalidOid) return &rewritten->xpr;
  Expr* clause =
      make_opclause(operator_id, FLOAT8OID, false, static_cast<Expr*>(linitial(rewritten->args)),
                    static_cast<Expr*>(lsecond(rewritten->args)), InvalidOid, InvalidOid);
  set_opfuncid(castNode(OpExpr, clause));
  return clause;
}

}  // namespace
}  // namespace timewarp::pg

extern "C" {
PG_FUNCTION_INFO_V1(timewarp_array_support);

Datum timewarp_array_support(PG_FUNCTION_ARGS) {
  auto* request = reinterpret_cast<Node*>(PG_GETARG_POINTER(0));
  if (!IsA(request, SupportRequestSimplify)) PG_RETURN_POINTER(nullptr);
  PG_RETURN_POINTER(
      timewarp::pg::call_of_original(castNode(SupportRequestSimplify, request)->fcall));
}
}
