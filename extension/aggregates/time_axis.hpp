#pragma once

#include <cstdint>
#include <optional>

#include "core/aggregate/resample.hpp"
#include "extension/server/call.hpp"

extern "C" {
#include <datatype/timestamp.h>
}

namespace timewarp::pg {

// A day is 24 hours. It refuses months, and what is negative or infinite. `what` names the
// interval.
int64_t microseconds_of(const Interval* interval, const char* what);

// Refuses infinity.
int64_t finite_time(Datum timestamp, const char* argument);

// Places the positions of one type on an even grid. It points into the current memory context.
class TimeAxis {
 public:
  // `type` is timestamptz, timestamp, date, bigint, real, float8 or numeric.
  TimeAxis(Oid type, Datum step, Resampling method, std::optional<Datum> span);

  [[nodiscard]] const EvenGrid& grid() const { return grid_; }
  // There is none for a NaN.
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
  // For times, and for a bigint unless the span starts between two.
  bool in_integers_;
  int64_t integer_origin_ = 0;
  int64_t integer_step_ = 0;
  Datum numeric_origin_ = 0;
  Datum numeric_step_ = 0;
};

}  // namespace timewarp::pg
