#include "extension/aggregates/positions.hpp"

#include <array>

extern "C" {
#include <catalog/pg_type_d.h>
#include <common/shortest_dec.h>
#include <utils/timestamp.h>
}

namespace timewarp::pg {
namespace {

Datum parse_with(PGFunction input, std::string_view text) {
  return call_server([=] {
    return DirectFunctionCall3(input, CStringGetDatum(pnstrdup(text.data(), text.size())),
                               ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
  });
}

}  // namespace

Datum call_builtin(PGFunction function, Datum x) {
  return call_server([=] { return DirectFunctionCall1(function, x); });
}

Datum call_builtin(PGFunction function, Datum x, Datum y) {
  return call_server([=] { return DirectFunctionCall2(function, x, y); });
}

Datum parse_numeric(const char* text) { return parse_with(numeric_in, text); }

Datum shortest_numeric(double number) {
  std::array<char, DOUBLE_SHORTEST_DECIMAL_LEN> digits{};
  double_to_shortest_decimal_buf(number, digits.data());
  return parse_numeric(digits.data());
}

bool is_time_type(Oid type) {
  return type == TIMESTAMPTZOID || type == TIMESTAMPOID || type == DATEOID;
}

void refuse_infinite(const char* argument) {
  throw Error(ErrorKind::kInvalidParameter, "argument \"%s\" must be finite", argument)
      .with_hint(strcmp(argument, "span") == 0
                     ? "For an end that the readings set, leave its bound out, as in '[0,)'."
                     : "Drop such rows with a FILTER clause.");
}

int64_t finite_time(Datum time, Oid type, const char* argument) {
  if (type == DATEOID) time = call_builtin(date_timestamp, time);
  if (TIMESTAMP_NOT_FINITE(DatumGetTimestamp(time))) refuse_infinite(argument);
  return DatumGetTimestamp(time);
}

int64_t microseconds_of(const Interval* interval, const char* what) {
  if (interval->month != 0) {
    throw Error(ErrorKind::kNotSupported, "%s cannot have months or years, or be infinite", what)
        .with_hint("They have no fixed length. Give days instead.");
  }
  int64_t total = 0;
  if (__builtin_mul_overflow(interval->day, USECS_PER_DAY, &total) ||
      __builtin_add_overflow(total, interval->time, &total)) {
    throw Error(ErrorKind::kOutOfRange, "%s is out of range", what);
  }
  if (total < 0) throw Error(ErrorKind::kInvalidParameter, "%s must not be negative", what);
  return total;
}

MaxGap MaxGap::read(const JsonbValue& value, Oid type) {
  if (is_time_type(type)) {
    const Datum interval = parse_with(
        interval_in,
        json::read_string(value, "max_gap", R"(an interval in a string, as in "5 minutes")"));
    const int64_t length = microseconds_of(DatumGetIntervalP(interval), "option \"max_gap\"");
    return {static_cast<uint64_t>(length), static_cast<double>(length)};
  }
  constexpr const char* kForm = "a number, 0 or more, since the positions are numbers";
  const double length = json::read_number(value, "max_gap", kForm);
  if (length < 0) json::refuse("max_gap", kForm);
  return {length < 0x1p64 ? static_cast<uint64_t>(length) : UINT64_MAX, length};
}

}  // namespace timewarp::pg
