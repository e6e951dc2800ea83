// Entry 3 of allowed.hpp: which expressions a node may evaluate, and which of them cannot fail.

#include <algorithm>
#include <array>
#include <string_view>

#include "extension/planner/allowed.hpp"
#include "extension/planner/subqueries.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/transam.h>
#include <catalog/pg_language_d.h>
#include <catalog/pg_proc.h>
#include <catalog/pg_type_d.h>
#include <nodes/subscripting.h>
#include <optimizer/optimizer.h>
#include <utils/builtins.h>
#include <utils/fmgroids.h>
#include <utils/syscache.h>
}

namespace timewarp::pg {
namespace {

bool is_among(Oid value, std::initializer_list<Oid> values) {
  return std::ranges::find(values, value) != values.end();
}

bool is_built_in(Oid object) { return object < FirstNormalObjectId; }

// Only a superuser can create a C or internal function, so its declared volatility is trusted.
bool is_compiled(Oid function) {
  if (is_built_in(function)) return true;
  HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
  if (row == nullptr) return false;
  const Oid language = reinterpret_cast<Form_pg_proc>(GETSTRUCT(row))->prolang;
  ReleaseSysCache(row);
  return is_among(language, {ClanguageId, INTERNALlanguageId});
}

bool is_positive_integer(Node* expression) {
  const Const* number = as_constant(expression);
  if (number == nullptr) return false;
  if (number->consttype == INT2OID) return DatumGetInt16(number->constvalue) > 0;
  return number->consttype == INT4OID ? DatumGetInt32(number->constvalue) > 0
                                      : DatumGetInt64(number->constvalue) > 0;
}

// LIKE fails on a pattern that ends in an escape, and under some collations.
bool is_sound_pattern(Node* expression, Oid collation) {
  const Const* pattern = as_constant(expression);
  return pattern != nullptr && OidIsValid(collation) && get_collation_isdeterministic(collation) &&
         !std::string_view(TextDatumGetCString(pattern->constvalue)).ends_with('\\');
}

// Comparisons of numerics, enums, and dates with timestamps are not marked leakproof, though they
// fail for no value.
bool is_plain_comparison(Oid operator_id, const List* arguments) {
  char category = 0;
  bool is_preferred = false;
  get_type_category_preferred(exprType(static_cast<Node*>(linitial(arguments))), &category,
                              &is_preferred);
  return is_built_in(operator_id) &&
         is_among(category, {TYPCATEGORY_NUMERIC, TYPCATEGORY_DATETIME, TYPCATEGORY_ENUM}) &&
         is_among(get_oprrest(operator_id),
                  {F_EQSEL, F_NEQSEL, F_SCALARLTSEL, F_SCALARLESEL, F_SCALARGTSEL, F_SCALARGESEL});
}

bool call_cannot_fail(Oid function, const List* arguments, Oid collation) {
  if (is_among(function, {F_INT2MOD, F_INT4MOD, F_INT8MOD, F_INT2DIV, F_INT4DIV, F_INT8DIV,
                          F_INT24DIV, F_INT84DIV}))
    return is_positive_integer(static_cast<Node*>(lsecond(arguments)));
  if (is_among(function, {F_TEXTLIKE, F_TEXTNLIKE, F_TEXTICLIKE, F_TEXTICNLIKE}))
    return is_sound_pattern(static_cast<Node*>(lsecond(arguments)), collation);
  return is_among(function, {F_CARDINALITY, F_ARRAY_LENGTH, F_JSONB_OBJECT_FIELD,
                             F_JSONB_OBJECT_FIELD_TEXT, F_JSONB_EXISTS, F_JSONB_CONTAINS}) ||
         get_func_leakproof(function);
}

// Considers only the node itself, assuming that its arguments have been evaluated without error.
bool node_cannot_fail(Node* node) {
  switch (nodeTag(node)) {
    case T_List:
    case T_Var:
    case T_Const:
    case T_PlaceHolderVar:
    case T_BoolExpr:
    case T_BooleanTest:
    case T_NullTest:
    case T_CaseExpr:
    case T_CaseTestExpr:
    case T_CoalesceExpr:
    case T_RelabelType:
    case T_SQLValueFunction:
      return true;
    case T_FuncExpr: {
      const FuncExpr* call = castNode(FuncExpr, node);
      return call_cannot_fail(call->funcid, call->args, call->inputcollid);
    }
    case T_OpExpr:
    case T_DistinctExpr: {
      const auto* call = reinterpret_cast<OpExpr*>(node);
      return call_cannot_fail(get_opcode(call->opno), call->args, call->inputcollid) ||
             is_plain_comparison(call->opno, call->args);
    }
    case T_ScalarArrayOpExpr: {
      const ScalarArrayOpExpr* call = castNode(ScalarArrayOpExpr, node);
      return get_func_leakproof(get_opcode(call->opno)) ||
             is_plain_comparison(call->opno, call->args);
    }
    case T_ArrayExpr:
      return !castNode(ArrayExpr, node)->multidims;
    case T_MinMaxExpr:
      return castNode(MinMaxExpr, node)->minmaxtype == FLOAT8OID;
    case T_SubscriptingRef: {
      const SubscriptingRef* fetch = castNode(SubscriptingRef, node);
      const SubscriptRoutines* routines = getSubscriptingRoutines(fetch->refcontainertype, nullptr);
      return fetch->refassgnexpr == nullptr && routines != nullptr && routines->fetch_leakproof;
    }
    default:
      return false;
  }
}

// Whether it has the same value for every row, and for every row of the queries around this one.
bool is_row_free(const PlannerInfo* root, Node* expression) {
  return allows_filter(expression) && !any_node(expression, [root](Node* node) {
           return IsA(node, Var) || IsA(node, CaseTestExpr) || is_outer_parameter(root, node);
         });
}

}  // namespace

bool allows_filter(const void* expression) {
  const auto is_special = [](Node* node) {
    return IsA(node, SubPlan) || IsA(node, AlternativeSubPlan) || IsA(node, PlaceHolderVar) ||
           IsA(node, Aggref) || IsA(node, WindowFunc) || IsA(node, GroupingFunc) ||
           IsA(node, CurrentOfExpr);
  };
  return !any_node(expression, is_special) && !contain_volatile_functions(as_node(expression)) &&
         !expression_returns_set(as_node(expression));
}

bool allows_argument(const void* expression) {
  const auto runs_user_code = [](Node* node) {
    return IsA(node, CoerceToDomain) ||
           any_function(node, [](Oid function) { return !is_compiled(function); });
  };
  return allows_filter(expression) && !any_node(expression, runs_user_code);
}

bool evaluates_all_arguments(const Node* node) {
  constexpr std::array kEager{
      T_List,      T_TargetEntry, T_FromExpr,    T_JoinExpr, T_FuncExpr,
      T_OpExpr,    T_RelabelType, T_CoerceViaIO, T_NullTest, T_ScalarArrayOpExpr,
      T_ArrayExpr, T_MinMaxExpr,  T_DistinctExpr};
  return std::ranges::count(kEager, nodeTag(node)) != 0 ||
         (IsA(node, Aggref) && reinterpret_cast<const Aggref*>(node)->aggfilter == nullptr);
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the expression
bool cannot_fail(const PlannerInfo* root, const void* expression, Evaluated before) {
  Node* node = as_node(expression);
  if (node == nullptr || (before == Evaluated::kFirstRow && is_row_free(root, node))) return true;
  if (IsA(node, Param))
    return before != Evaluated::kNothing || initplan_behind(root, node) == nullptr;
  if (before == Evaluated::kFirstRow && !evaluates_all_arguments(node))
    before = Evaluated::kNothing;
  return node_cannot_fail(node) &&
         // NOLINTNEXTLINE(misc-no-recursion)
         !any_child(node, [&](Node* child) { return !cannot_fail(root, child, before); });
}

}  // namespace timewarp::pg
