// extension/functions: the SQL functions that are not aggregates: distances, warping paths, plots,
// subsequence search, transforms and casts. Each reads its arguments, calls the core and builds the
// result. The functions of warp_query and the _within functions are in extension/search.
//
// It may include core/, extension/server, extension/arguments and extension/search.
//
// This file defines each measure's distance function, and its _path and _stats functions.

#include <array>
#include <cinttypes>
#include <cmath>

#include "core/base/simd.hpp"
#include "extension/arguments/known_distance.hpp"
#include "extension/arguments/measure_function.hpp"
#include "extension/arguments/pair.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/rows.hpp"

extern "C" {
#include <common/shortest_dec.h>
#include <lib/stringinfo.h>
#include <utils/fmgrprotos.h>
}

namespace timewarp::pg {
namespace {

Datum return_distance(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
  const Pair pair = read_pair(fcinfo, call, type);
  if (pair.method.kind == MethodKind::kAuto) {
    if (const std::optional<double> known = KnownDistance::find(pair.grid))
      PG_RETURN_FLOAT8(*known);
  }
  Counts counts;
  PG_RETURN_FLOAT8(distance(pair.grid, pair.method, call.workspace(), counts));
}

Datum return_steps(FunctionCallInfo fcinfo, Call& call, const Pair& pair) {
  Counts counts;
  const Alignment alignment = align(pair.grid, pair.method, call.workspace(), counts);
  ResultRows rows(fcinfo, call);
  int32_t number = 0;
  for (const Step& step : alignment.steps.span()) {
    std::array values{Int32GetDatum(++number), Int32GetDatum(step.i), Int32GetDatum(step.j),
                      Float8GetDatum(step.cost)};
    std::array nulls{false, step.i == 0, step.j == 0, false};
    rows.add(values.data(), nulls.data());
  }
  return 0;
}

Datum return_path(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
  return return_steps(fcinfo, call, read_pair(fcinfo, call, type));
}

Datum return_stats(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
  const Pair pair = read_pair(fcinfo, call, type);
  // Use a separate workspace, so that peak_bytes leaves out the memory for validating the options,
  // which only a call that misses the cache uses.
  Workspace workspace(&call.workspace(), max_memory(), &call.host());
  Counts counts;
  const double result = distance(pair.grid, pair.method, workspace, counts);
  const bool scalar = pair.method.kind == MethodKind::kTextbook;
  const char* simd = name(scalar ? InstructionSet::kScalar : active_instruction_set());
  const char* method = name(pair.method.kind);
  // JSON has no infinity, so write it as a string, as to_jsonb does.
  const char* quote = std::isfinite(result) ? "" : "\"";
  return call_server([&] {
    std::array<char, DOUBLE_SHORTEST_DECIMAL_LEN> digits{};
    double_to_shortest_decimal_buf(result, digits.data());
    StringInfoData json;
    initStringInfo(&json);
    appendStringInfo(&json, R"({"distance": %s%s%s, "method": "%s", "simd": "%s")", quote,
                     digits.data(), quote, method, simd);
    appendStringInfo(&json, R"(, "cells": %)" PRId64 R"(, "peak_bytes": %zu)", counts.cells,
                     workspace.peak_bytes());
    for (const Counts::Entry& entry : counts.entries()) {
      appendStringInfo(&json, R"(, "%s": %)" PRId64, entry.name, entry.value);
    }
    appendStringInfoChar(&json, '}');
    return DirectFunctionCall1(jsonb_in, CStringGetDatum(json.data));
  });
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_path) {
  return return_steps(fcinfo, call, {read_query_pair(fcinfo, call), {}});
}

#define TIMEWARP_PAIR_FUNCTIONS(name, Class)                 \
  TIMEWARP_MEASURE_FUNCTION(name, Class, , return_distance)  \
  TIMEWARP_MEASURE_FUNCTION(name, Class, _path, return_path) \
  TIMEWARP_MEASURE_FUNCTION(name, Class, _stats, return_stats)
TIMEWARP_MEASURES(TIMEWARP_PAIR_FUNCTIONS)

}  // namespace timewarp::pg
