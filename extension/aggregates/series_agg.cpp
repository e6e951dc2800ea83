// series_agg, with a transition function for each kind of position and each form of value.

#include <span>

#include "core/aggregate/keys.hpp"
#include "core/aggregate/readings.hpp"
#include "extension/aggregates/aggregate_state.hpp"
#include "extension/aggregates/reading_value.hpp"
#include "extension/arguments/series_array.hpp"
#include "extension/server/warning.hpp"

extern "C" {
#include <utils/fmgrprotos.h>
}

namespace timewarp::pg {
namespace {

// Timestamps, with or without a time zone, are stored as bigint and use kBigint. Dates use kInt.
enum class Position { kBigint, kInt, kFloat, kNumeric };
enum class Value { kNumber, kPoint };

Datum add_row(FunctionCallInfo fcinfo, Call& call, Position position, Value form) {
  if (has_null_argument(fcinfo)) return return_state(fcinfo);
  const ReadingValue value(call, PG_GETARG_DATUM(2), form == Value::kPoint);
  const std::span<const double> point = value.point();
  if (!value.is_whole(value.null_count())) return return_state(fcinfo);

  const auto add = [&](std::string_view key) {
    add_reading(state_to_fill<RowBuffer>(fcinfo), key, point, form == Value::kPoint);
  };
  switch (position) {
    case Position::kBigint:
      add(FixedKey::of_integer(PG_GETARG_INT64(1)).bytes());
      break;
    case Position::kInt:
      add(FixedKey::of_integer(PG_GETARG_INT32(1)).bytes());
      break;
    case Position::kFloat:
      add(FixedKey::of_float(PG_GETARG_FLOAT8(1)).bytes());
      break;
    case Position::kNumeric:
      const char* text = call_server([fcinfo] {
        return DatumGetCString(DirectFunctionCall1(numeric_out, PG_GETARG_DATUM(1)));
      });
      add(decimal_key(text, call.workspace()));
      break;
  }
  return return_state(fcinfo);
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_series_agg_bigint) {
  return add_row(fcinfo, call, Position::kBigint, Value::kNumber);
}
TIMEWARP_FUNCTION(timewarp_series_agg_int) {
  return add_row(fcinfo, call, Position::kInt, Value::kNumber);
}
TIMEWARP_FUNCTION(timewarp_series_agg_float) {
  return add_row(fcinfo, call, Position::kFloat, Value::kNumber);
}
TIMEWARP_FUNCTION(timewarp_series_agg_numeric) {
  return add_row(fcinfo, call, Position::kNumeric, Value::kNumber);
}
TIMEWARP_FUNCTION(timewarp_series_agg_bigint_point) {
  return add_row(fcinfo, call, Position::kBigint, Value::kPoint);
}
TIMEWARP_FUNCTION(timewarp_series_agg_int_point) {
  return add_row(fcinfo, call, Position::kInt, Value::kPoint);
}
TIMEWARP_FUNCTION(timewarp_series_agg_float_point) {
  return add_row(fcinfo, call, Position::kFloat, Value::kPoint);
}
TIMEWARP_FUNCTION(timewarp_series_agg_numeric_point) {
  return add_row(fcinfo, call, Position::kNumeric, Value::kPoint);
}

TIMEWARP_FUNCTION(timewarp_series_agg_final) {
  const auto& buffer = read_state<RowBuffer>(fcinfo);
  const NewSeries result =
      make_series(buffer.point_count(), buffer.coordinates(), buffer.one_point_a_row());
  const bool positions_repeat = write_readings(buffer, result.values);
  if (is_blurred(buffer.losses())) warn(Warning::kRounding);
  if (positions_repeat) warn(Warning::kRepeatedPositions);
  return result.datum;
}

}  // namespace timewarp::pg
