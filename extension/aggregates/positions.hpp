#pragma once

#include <cstdint>
#include <optional>

#include "extension/arguments/json.hpp"

extern "C" {
#include <datatype/timestamp.h>
}

// The argument `at` of the aggregates over readings, and distances between its values.
namespace timewarp::pg {

// Whether it is timestamptz, timestamp or date. The other types of position are numbers.
bool is_time_type(Oid type);

[[noreturn]] void refuse_infinite(const char* argument);
// A time of one of those types in microseconds, with no regard to any zone. Throws if it is
// infinite.
int64_t finite_time(Datum time, Oid type, const char* argument);

// The length of an interval, with a day taken as 24 hours. Throws if the interval has months, or is
// negative or infinite. `what` names the interval in the error.
int64_t microseconds_of(const Interval* interval, const char* what);

// The option max_gap. It has no padding, since settings are compared as bytes.
struct MaxGap {
  // For times, in microseconds, and for bigint.
  uint64_t whole = UINT64_MAX;
  double number = kInfinity;

  // Takes an interval in a string for times, and a number otherwise.
  static MaxGap read(const JsonbValue& value, Oid type);
};

// These call a function of the server's that takes one or two arguments.
Datum call_builtin(PGFunction function, Datum x);
Datum call_builtin(PGFunction function, Datum x, Datum y);

// The numeric with the fewest digits that reads back as this float8.
Datum shortest_numeric(double number);
Datum parse_numeric(const char* text);

}  // namespace timewarp::pg
