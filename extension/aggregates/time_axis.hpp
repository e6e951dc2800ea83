#pragma once

#include <cstdint>
#include <optional>

#include "core/aggregate/resample.hpp"
#include "extension/server/call.hpp"

extern "C" {
#include <datatype/timestamp.h>
}

namespace timewarp::pg {

// The length of an interval, with a day taken as 24 hours. Throws if the interval has months, or is
// negative or infinite. `what` names the interval in the error.
int64_t microseconds_of(const Interval* interval, const char* what);

// A timestamp in microseconds. Throws if it is infinite.
int64_t finite_time(Datum timestamp, const char* argument);

// Maps positions of one SQL type to an evenly spaced grid, as a bin and an offset within the bin.
// The object keeps pointers into the memory context that is current when it is constructed.
class TimeAxis {
 public:
  // `type` is timestamptz, timestamp, date, bigint, real, float8 or numeric.
  TimeAxis(Oid type, Datum step, Resampling method, std::optional<Datum> span);

  [[nodiscard]] const EvenGrid& grid() const { return grid_; }
  // Returns nothing if `at` is NaN.
  [[nodiscard]] std::optional<Instant> locate(Datum at) const;

 private:
  [[nodiscard]] bool is_time() const;
  [[nodiscard]] bool is_float() const;
  void read_step(Datum step);
  void read_span(Datum span);
  [[nodiscard]] Instant locate_integer(int64_t at) const;
  [[nodiscard]] Instant locate_float(double at, double epsilon) const;
  [[nodiscard]] Instant locate_numeric(Datum at) const;

  Oid type_;
  EvenGrid grid_;
  // Whether positions are located with integer arithmetic. True for times, and for bigint unless
  // the span's lower bound is fractional or too large.
  bool in_integers_;
  int64_t integer_origin_ = 0;
  int64_t integer_step_ = 0;
  Datum numeric_origin_ = 0;
  Datum numeric_step_ = 0;
};

}  // namespace timewarp::pg
