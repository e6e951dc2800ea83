#pragma once

#include <cstdint>
#include <optional>

#include "core/aggregate/time_grid.hpp"
#include "extension/aggregates/calendar.hpp"
#include "extension/aggregates/positions.hpp"

namespace timewarp::pg {

// What the step and the span of series_resample say of its grid. It has no padding, since settings
// are compared as bytes.
struct GridSettings {
  static constexpr int64_t kFromReadings = INT64_MIN;

  double origin = 0;
  double step = 1;
  // For an even grid: its first bin, and the one after its last.
  int64_t first_bin = kFromReadings;
  int64_t end_bin = kFromReadings;
  CalendarGrid calendar;
};

// Maps positions of one SQL type to the Instants of a TimeGrid. The object keeps pointers into the
// memory context that is current when it is constructed.
class TimeAxis {
 public:
  // `type` is timestamptz, timestamp, date, bigint, real, float8 or numeric.
  TimeAxis(Oid type, Datum step, std::optional<Datum> span, bool has_time_zone);

  [[nodiscard]] const GridSettings& grid() const { return grid_; }
  // Returns nothing if `at` is NaN.
  [[nodiscard]] std::optional<Instant> locate(Datum at) const;

 private:
  struct Span;

  [[nodiscard]] bool is_float() const;
  [[nodiscard]] Span read_span(std::optional<Datum> span) const;
  bool follow_calendar(const Interval& step, const Span& span, bool has_time_zone);
  void read_step(Datum step);
  void set_even_span(const Span& span);
  [[nodiscard]] Instant locate_integer(int64_t at) const;
  [[nodiscard]] Instant locate_float(double at, double epsilon) const;
  [[nodiscard]] Instant locate_numeric(Datum at) const;

  Oid type_;
  GridSettings grid_;
  // Whether positions are located with integer arithmetic. True for times, and for bigint unless
  // the span's lower bound is fractional or too large.
  bool in_integers_;
  int64_t integer_origin_ = 0;
  int64_t integer_step_ = 0;
  Datum numeric_origin_ = 0;
  Datum numeric_step_ = 0;
};

}  // namespace timewarp::pg
