// series_agg, with a transition function for each kind of position and each form of value.

#include <span>

#include "core/aggregate/keys.hpp"
#include "core/aggregate/readings.hpp"
#include "extension/aggregates/bag_state.hpp"
#include "extension/arguments/series.hpp"

extern "C" {
#include <utils/fmgrprotos.h>
}

namespace timewarp::pg {
namespace {

// A timestamp is a bigint inside, with or without a time zone, and a date is an int.
enum class Position { kBigint, kInt, kFloat, kNumeric };
enum class Value { kNumber, kPoint };

// Empty if a coordinate is NULL.
std::span<const double> read_point(Call& call, Datum datum) {
  // Before PostgreSQL 16, the array functions take no const pointers.
  auto* array = reinterpret_cast<ArrayType*>(const_cast<varlena*>(call.detoast(datum)));
  if (ARR_NDIM(array) != 1 || ARR_DIMS(array)[0] == 0) {
    throw Error(ErrorKind::kBadShape, "argument \"value\" must be a number or one point")
        .with_hint("A point is a one-dimensional array of its coordinates, as in ARRAY[x, y].");
  }
  if (array_contains_nulls(array)) return {};
  return {reinterpret_cast<const double*>(ARR_DATA_PTR(array)),
          static_cast<size_t>(ARR_DIMS(array)[0])};
}

Datum add_row(FunctionCallInfo fcinfo, Call& call, Position position, Value form) {
  if (PG_ARGISNULL(1) || PG_ARGISNULL(2)) return return_state(fcinfo);
  const double number = form == Value::kNumber ? PG_GETARG_FLOAT8(2) : 0;
  const std::span<const double> point =
      form == Value::kNumber ? std::span(&number, 1) : read_point(call, PG_GETARG_DATUM(2));
  if (point.empty()) return return_state(fcinfo);

  const auto add = [&](std::string_view key) {
    add_reading(bag_to_fill(fcinfo), key, point, form == Value::kPoint);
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
  const Bag& bag = read_bag(fcinfo, 0);
  const NewSeries result = make_series(bag.point_count(), bag.coordinates(), bag.one_point_a_row());
  write_readings(bag, result.values);
  return result.datum;
}

}  // namespace timewarp::pg
