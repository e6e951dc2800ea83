#include <cfloat>
#include <cmath>

#include "extension/aggregates/time_axis.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/fmgrprotos.h>
#include <utils/numeric.h>
#include <utils/rangetypes.h>
#include <utils/timestamp.h>
#include <utils/typcache.h>
}

namespace timewarp::pg {
namespace {

// Bin numbers are limited so that the sum of two of them fits in an int64.
constexpr double kMostBins = 0x1p62;

double to_float(Datum numeric) { return DatumGetFloat8(call_builtin(numeric_float8, numeric)); }

[[noreturn]] void refuse_step() {
  throw Error(ErrorKind::kInvalidParameter, "step must be finite and more than 0");
}

void require_countable(double bins) {
  if (std::abs(bins) < kMostBins) return;
  throw Error(ErrorKind::kLimitExceeded, "a position lies %.3g steps from the start of the grid",
              bins)
      .with_hint("Use a longer step, or a span that starts near the readings.");
}

}  // namespace

// An end that the readings set has no bound.
struct TimeAxis::Span {
  std::optional<RangeBound> lower;
  std::optional<RangeBound> upper;
  bool is_empty = false;
};

// Without a lower bound, the grid's origin is 0 for every type of position. For times, that is
// 2000-01-01 00:00 UTC.
TimeAxis::TimeAxis(Oid type, Datum step, std::optional<Datum> span, bool has_time_zone)
    : type_(type), in_integers_(is_time_type(type) || type == INT8OID) {
  const Span bounds = read_span(span);
  if (is_time_type(type) && follow_calendar(*DatumGetIntervalP(step), bounds, has_time_zone))
    return;
  read_step(step);
  if (!(grid_.step > 0 && grid_.step < kInfinity)) refuse_step();
  set_even_span(bounds);
}

bool TimeAxis::is_float() const { return type_ == FLOAT8OID || type_ == FLOAT4OID; }

void TimeAxis::read_step(Datum step) {
  numeric_origin_ = call_builtin(int8_numeric, Int64GetDatum(0));
  if (in_integers_) {
    integer_step_ = is_time_type(type_) ? microseconds_of(DatumGetIntervalP(step), "step")
                                        : DatumGetInt64(step);
    numeric_step_ = call_builtin(int8_numeric, Int64GetDatum(integer_step_));
    grid_.step = static_cast<double>(integer_step_);
  } else if (type_ == NUMERICOID) {
    numeric_step_ = call_server([step] { return NumericGetDatum(DatumGetNumericCopy(step)); });
    grid_.step = to_float(step);
  } else {
    grid_.step = DatumGetFloat8(step);
  }
}

TimeAxis::Span TimeAxis::read_span(std::optional<Datum> span) const {
  if (!span) return {};
  RangeBound lower{};
  RangeBound upper{};
  bool empty = false;
  call_server([&] {
    RangeType* range = DatumGetRangeTypePCopy(*span);
    range_deserialize(lookup_type_cache(RangeTypeGetOid(range), TYPECACHE_RANGE_INFO), range,
                      &lower, &upper, &empty);
  });
  if (empty) return {{}, {}, true};
  // A lower bound of minus infinity, or an upper one of infinity, is as good as none.
  const auto finite = [this](const RangeBound& bound, int64_t open_time, double open_number) {
    const bool is_open =
        bound.infinite || (is_time_type(type_) ? DatumGetTimestamp(bound.val) == open_time
                                               : to_float(bound.val) == open_number);
    return is_open ? std::nullopt : std::optional(bound);
  };
  return {finite(lower, DT_NOBEGIN, -kInfinity), finite(upper, DT_NOEND, kInfinity)};
}

// Returns whether the grid needs a calendar. If so, positions stay as they are, and the final
// function finds the edges of the bins.
bool TimeAxis::follow_calendar(const Interval& step, const Span& span, bool has_time_zone) {
  if (step.month == 0 && !has_time_zone) return false;
  if ((step.month != 0 ? 1 : 0) + (step.day != 0 ? 1 : 0) + (step.time != 0 ? 1 : 0) > 1) {
    throw Error(ErrorKind::kNotSupported, "step cannot mix months, days and hours on a calendar")
        .with_hint("Give whole months, whole days, or a time such as '36 hours'.");
  }
  if (type_ == TIMESTAMPTZOID && !has_time_zone) {
    throw Error(ErrorKind::kNotSupported, "a step of months needs option \"time_zone\"")
        .with_hint(R"(After the method, add a span and options: '(,)', '{"time_zone": "UTC"}'.)");
  }
  if (step.month + step.day + step.time <= 0) refuse_step();
  if (step.time != 0 && span.lower) return false;
  CalendarGrid& calendar = grid_.calendar;
  calendar = {step.month, step.day, step.time};
  if (span.is_empty) calendar = {.microseconds = 1, .lower = 0, .last = -1};
  if (span.lower) {
    calendar.lower = finite_time(span.lower->val, TIMESTAMPOID, "span");
    calendar.skips_lower = span.lower->inclusive ? 0 : 1;
  }
  if (span.upper)
    calendar.last =
        finite_time(span.upper->val, TIMESTAMPOID, "span") - (span.upper->inclusive ? 0 : 1);
  return true;
}

void TimeAxis::set_even_span(const Span& span) {
  if (span.is_empty) grid_.first_bin = grid_.end_bin = 0;
  if (const std::optional<RangeBound>& lower = span.lower) {
    grid_.first_bin = lower->inclusive ? 0 : 1;
    if (is_time_type(type_)) {
      integer_origin_ = finite_time(lower->val, TIMESTAMPOID, "span");
      grid_.origin = static_cast<double>(integer_origin_);
    } else {
      numeric_origin_ = lower->val;
      grid_.origin = to_float(lower->val);
      if (!std::isfinite(grid_.origin)) refuse_infinite("span");
      in_integers_ = in_integers_ && std::abs(grid_.origin) < kMostBins &&
                     DatumGetBool(call_builtin(numeric_eq, lower->val,
                                               call_builtin(numeric_floor, lower->val)));
      if (in_integers_) integer_origin_ = DatumGetInt64(call_builtin(numeric_int8, lower->val));
    }
  }
  if (const std::optional<RangeBound>& upper = span.upper) {
    Instant end{};
    if (is_time_type(type_)) {
      end = locate_integer(finite_time(upper->val, TIMESTAMPOID, "span"));
    } else {
      if (!std::isfinite(grid_.origin - to_float(upper->val))) refuse_infinite("span");
      end =
          is_float() ? locate_float(to_float(upper->val), DBL_EPSILON) : locate_numeric(upper->val);
    }
    grid_.end_bin = end.bin + (upper->inclusive || end.offset > 0 ? 1 : 0);
  }
}

std::optional<Instant> TimeAxis::locate(Datum at) const {
  if (is_time_type(type_)) {
    const int64_t time = finite_time(at, type_, "at");
    return grid_.calendar.is_used() ? Instant{time, 0} : locate_integer(time);
  }
  if (in_integers_) return locate_integer(DatumGetInt64(at));
  if (type_ == INT8OID) return locate_numeric(call_builtin(int8_numeric, at));
  if (type_ == FLOAT4OID) at = Float8GetDatum(DatumGetFloat4(at));
  const double roughly = is_float() ? DatumGetFloat8(at) : to_float(at);
  if (std::isnan(roughly)) return std::nullopt;
  if (std::isinf(roughly)) refuse_infinite("at");
  if (!is_float()) return locate_numeric(at);
  return locate_float(roughly, type_ == FLOAT4OID ? FLT_EPSILON : DBL_EPSILON);
}

// Uses unsigned arithmetic: the distance from the origin may overflow an int64, but always fits in
// a uint64.
Instant TimeAxis::locate_integer(int64_t at) const {
  const bool is_before = at < integer_origin_;
  const uint64_t ahead = static_cast<uint64_t>(at) - static_cast<uint64_t>(integer_origin_);
  const uint64_t apart = is_before ? ~ahead : ahead;
  const auto step = static_cast<uint64_t>(integer_step_);
  const uint64_t whole_steps = apart / step;
  require_countable(static_cast<double>(whole_steps) / 2);
  const auto bins = static_cast<int64_t>(whole_steps);
  return is_before ? Instant{-1 - bins, static_cast<double>(step - 1 - apart % step)}
                   : Instant{bins, static_cast<double>(apart % step)};
}

// A position that differs from a grid point only by rounding error is treated as lying on that
// point. For example, 0.3 is not three times 0.1 in float8, but the user means it to be.
Instant TimeAxis::locate_float(double at, double epsilon) const {
  const double steps = (at - grid_.origin) / grid_.step;
  require_countable(steps);
  const double nearest = std::round(steps);
  const double missed_by = at - (grid_.origin + nearest * grid_.step);
  const double rounding = std::abs(at) * epsilon / 2 +
                          std::max(std::abs(at), std::abs(grid_.origin)) * 1.5 * DBL_EPSILON;
  if (std::abs(missed_by) <= rounding) return {static_cast<int64_t>(nearest), 0};
  return missed_by > 0 ? Instant{static_cast<int64_t>(nearest), missed_by}
                       : Instant{static_cast<int64_t>(nearest) - 1, grid_.step + missed_by};
}

Instant TimeAxis::locate_numeric(Datum at) const {
  const Datum apart = call_builtin(numeric_sub, at, numeric_origin_);
  const Datum steps = call_builtin(numeric_div_trunc, apart, numeric_step_);
  require_countable(to_float(steps));
  const int64_t bin = DatumGetInt64(call_builtin(numeric_int8, steps));
  const Datum rest =
      call_builtin(numeric_sub, apart, call_builtin(numeric_mul, steps, numeric_step_));
  const double offset = to_float(rest);
  return offset >= 0 ? Instant{bin, offset}
                     : Instant{bin - 1, to_float(call_builtin(numeric_add, rest, numeric_step_))};
}

}  // namespace timewarp::pg
