#include <array>

#include "core/measures/registry.hpp"
#include "extension/arguments/transform.hpp"
#include "extension/index/key.hpp"
#include "extension/planner/distance_call.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <access/transam.h>
#include <nodes/nodeFuncs.h>
#include <utils/builtins.h>

#define TIMEWARP_DECLARE_FUNCTIONS(name, Class)                 \
  PGDLLEXPORT Datum timewarp_##name(PG_FUNCTION_ARGS);          \
  PGDLLEXPORT Datum timewarp_##name##_path(PG_FUNCTION_ARGS);   \
  PGDLLEXPORT Datum timewarp_##name##_within(PG_FUNCTION_ARGS); \
  PGDLLEXPORT Datum timewarp_##name##_query(PG_FUNCTION_ARGS);
TIMEWARP_MEASURES(TIMEWARP_DECLARE_FUNCTIONS)
PGDLLEXPORT Datum timewarp_distance(PG_FUNCTION_ARGS);
PGDLLEXPORT Datum timewarp_key_distance(PG_FUNCTION_ARGS);
PGDLLEXPORT Datum timewarp_key_within(PG_FUNCTION_ARGS);
PGDLLEXPORT Datum timewarp_array_distance(PG_FUNCTION_ARGS);
PGDLLEXPORT Datum timewarp_as_real(PG_FUNCTION_ARGS);
PGDLLEXPORT Datum timewarp_round_to_real(PG_FUNCTION_ARGS);
PGDLLEXPORT Datum timewarp_znorm(PG_FUNCTION_ARGS);
PGDLLEXPORT Datum timewarp_znorm_float8(PG_FUNCTION_ARGS);
PGDLLEXPORT Datum timewarp_series_derivative(PG_FUNCTION_ARGS);
}

namespace timewarp::pg {
namespace {

struct MeasureFunctions {
  // In the order of Result.
  std::array<PGFunction, 3> by_result;
  PGFunction query;
};

#define TIMEWARP_LIST_FUNCTIONS(name, Class)                                            \
  MeasureFunctions{{timewarp_##name, timewarp_##name##_path, timewarp_##name##_within}, \
                   timewarp_##name##_query},
constexpr std::array kMeasureFunctions{TIMEWARP_MEASURES(TIMEWARP_LIST_FUNCTIONS)};

PGFunction code_called_by(Node* expression) {
  return IsA(expression, FuncExpr) ? code_of(castNode(FuncExpr, expression)->funcid) : nullptr;
}

std::optional<Transform> transform_of(Node* expression) {
  const PGFunction code = code_called_by(expression);
  if (code == timewarp_znorm) return Transform::kZnorm;
  if (code == timewarp_znorm_float8) return Transform::kZnormFloat8;
  if (code == timewarp_series_derivative) return Transform::kDerivative;
  return std::nullopt;
}

Node* nth(List* list, int index) { return static_cast<Node*>(list_nth(list, index)); }

// Reads (b, the measure's arguments, [max_distance,] radius, metric, options [, method]) from
// `first` on. It fails if the planner has yet to fill in the defaults.
bool read_arguments(List* arguments, int first, bool has_method, DistanceCall& call) {
  int at = first;
  const auto take = [&](bool present) -> Node* {
    if (!present || ++at > list_length(arguments)) return nullptr;
    return nth(arguments, at - 1);
  };
  call.b = take(true);
  const int count = Measure::types()[call.measure]->argument_count();
  for (int k = 0; k < count; ++k) call.numbers.at(k) = take(true);
  call.max_distance = take(call.result == Result::kWithin);
  call.radius = take(true);
  call.metric = take(true);
  call.options = take(true);
  call.method = take(has_method);
  return at == list_length(arguments);
}

DistanceCall read_query_operator(Node* series, Node* query) {
  const PGFunction code = code_called_by(query);
  for (int measure = 0; measure < std::ssize(kMeasureFunctions); ++measure) {
    DistanceCall call{.a = series, .measure = measure, .is_operator = true};
    if (code == kMeasureFunctions.at(measure).query &&
        read_arguments(castNode(FuncExpr, query)->args, 0, false, call))
      return call;
  }
  return {.a = series, .query = query, .is_operator = true};
}

// Reads only the fields that a cost estimate depends on.
DistanceCall read_key_operator(Result result, Node* series, Node* key) {
  DistanceCall call{.result = result, .a = series, .is_operator = true};
  if (IsA(key, RowExpr) && list_length(castNode(RowExpr, key)->args) == kKeyFieldCount) {
    call.b = nth(castNode(RowExpr, key)->args, kKeyQuery);
    call.radius = nth(castNode(RowExpr, key)->args, kKeyRadius);
  }
  return call;
}

}  // namespace

PGFunction code_of(Oid function) {
  if (function < FirstNormalObjectId) return nullptr;
  FmgrInfo info;
  fmgr_info(function, &info);
  return info.fn_addr;
}

bool DistanceCall::has_method(const char* name) const {
  if (method == nullptr) return strcmp(name, "auto") == 0;
  const Const* given = as_constant(method);
  return given != nullptr && pg_strcasecmp(TextDatumGetCString(given->constvalue), name) == 0;
}

std::optional<DistanceCall> read_distance_call(Oid function, List* arguments) {
  if (list_length(arguments) < 2) return std::nullopt;
  const PGFunction code = code_of(function);
  Node* first = nth(arguments, 0);
  if (code == timewarp_distance || code == timewarp_array_distance)
    return read_query_operator(first, nth(arguments, 1));
  if (code == timewarp_key_distance || code == timewarp_key_within) {
    return read_key_operator(code == timewarp_key_within ? Result::kWithin : Result::kDistance,
                             first, nth(arguments, 1));
  }
  for (int measure = 0; measure < std::ssize(kMeasureFunctions); ++measure) {
    const auto& functions = kMeasureFunctions.at(measure).by_result;
    const auto* found = std::ranges::find(functions, code);
    if (found == functions.end()) continue;
    DistanceCall call{
        .result = static_cast<Result>(found - functions.begin()), .a = first, .measure = measure};
    if (read_arguments(arguments, 1, call.result != Result::kWithin, call)) return call;
  }
  return std::nullopt;
}

std::optional<DistanceCall> read_distance_call(Node* expression) {
  if (is_funcclause(expression)) {
    const FuncExpr* call = castNode(FuncExpr, expression);
    return read_distance_call(call->funcid, call->args);
  }
  if (!is_opclause(expression)) return std::nullopt;
  OpExpr* call = castNode(OpExpr, expression);
  set_opfuncid(call);
  return read_distance_call(call->opfuncid, call->args);
}

SeriesArgument read_series_argument(Node* expression) {
  List* transforms = NIL;
  for (;;) {
    if (Node* unrounded = without_rounding(expression); unrounded != expression) {
      transforms = lcons_int(static_cast<int>(Transform::kRound), transforms);
      expression = unrounded;
    } else if (IsA(expression, RelabelType)) {
      expression = as_node(castNode(RelabelType, expression)->arg);
    } else if (const std::optional<Transform> transform = transform_of(expression)) {
      transforms = lcons_int(static_cast<int>(*transform), transforms);
      expression = nth(castNode(FuncExpr, expression)->args, 0);
    } else {
      return {expression, transforms};
    }
  }
}

Node* without_rounding(Node* expression) {
  Node* rounded = nullptr;
  if (IsA(expression, RelabelType)) {
    rounded = reinterpret_cast<Node*>(castNode(RelabelType, expression)->arg);
  } else if (code_called_by(expression) == timewarp_as_real) {
    // The form that the relabelling takes once the query has been sent to another server as text.
    rounded = nth(castNode(FuncExpr, expression)->args, 0);
  }
  if (rounded == nullptr || code_called_by(rounded) != timewarp_round_to_real) return expression;
  return nth(castNode(FuncExpr, rounded)->args, 0);
}

Const* as_constant(Node* expression) {
  if (expression == nullptr || !IsA(expression, Const)) return nullptr;
  Const* constant = castNode(Const, expression);
  return constant->constisnull ? nullptr : constant;
}

}  // namespace timewarp::pg
