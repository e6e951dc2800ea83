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

Datum apply(PGFunction function, Datum x) {
  return call_server([=] { return DirectFunctionCall1(function, x); });
}

Datum apply(PGFunction function, Datum x, Datum y) {
  return call_server([=] { return DirectFunctionCall2(function, x, y); });
}

double to_float(Datum numeric) { return DatumGetFloat8(apply(numeric_float8, numeric)); }

[[noreturn]] void refuse_infinite(const char* argument) {
  throw Error(ErrorKind::kInvalidParameter, "argument \"%s\" must be finite", argument)
      .with_hint(strcmp(argument, "span") == 0 ? "Give both of its bounds, or leave it out."
                                               : "Drop such rows with a FILTER clause.");
}

void require_countable(double bins) {
  if (std::abs(bins) < kMostBins) return;
  throw Error(ErrorKind::kLimitExceeded, "a position lies %.3g steps from the start of the grid",
              bins)
      .with_hint("Use a longer step, or a span that starts near the readings.");
}

}  // namespace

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

int64_t finite_time(Datum timestamp, const char* argument) {
  if (TIMESTAMP_NOT_FINITE(DatumGetTimestamp(timestamp))) refuse_infinite(argument);
  return DatumGetTimestamp(timestamp);
}

// Without a span, the grid's origin is 0 for every type of position. For times, that is 2000-01-01
// 00:00 UTC.
TimeAxis::TimeAxis(Oid type, Datum step, Resampling method, std::optional<Datum> span)
    : type_(type), grid_{method, 0, 0}, in_integers_(is_time() || type == INT8OID) {
  read_step(step);
  if (!(grid_.step > 0 && grid_.step < kInfinity))
    throw Error(ErrorKind::kInvalidParameter, "step must be finite and more than 0");
  if (span) read_span(*span);
}

bool TimeAxis::is_time() const {
  return type_ == TIMESTAMPTZOID || type_ == TIMESTAMPOID || type_ == DATEOID;
}

bool TimeAxis::is_float() const { return type_ == FLOAT8OID || type_ == FLOAT4OID; }

void TimeAxis::read_step(Datum step) {
  numeric_origin_ = apply(int8_numeric, Int64GetDatum(0));
  if (in_integers_) {
    integer_step_ =
        is_time() ? microseconds_of(DatumGetIntervalP(step), "step") : DatumGetInt64(step);
    numeric_step_ = apply(int8_numeric, Int64GetDatum(integer_step_));
    grid_.step = static_cast<double>(integer_step_);
  } else if (type_ == NUMERICOID) {
    numeric_step_ = call_server([step] { return NumericGetDatum(DatumGetNumericCopy(step)); });
    grid_.step = to_float(step);
  } else {
    grid_.step = DatumGetFloat8(step);
  }
}

void TimeAxis::read_span(Datum span) {
  RangeBound lower{};
  RangeBound upper{};
  bool empty = false;
  call_server([&] {
    RangeType* range = DatumGetRangeTypePCopy(span);
    range_deserialize(lookup_type_cache(RangeTypeGetOid(range), TYPECACHE_RANGE_INFO), range,
                      &lower, &upper, &empty);
  });
  grid_.length = 0;
  if (empty) return;
  if (lower.infinite || upper.infinite) refuse_infinite("span");
  Instant end{};
  if (is_time()) {
    integer_origin_ = finite_time(lower.val, "span");
    grid_.origin = static_cast<double>(integer_origin_);
    end = locate_integer(finite_time(upper.val, "span"));
  } else {
    numeric_origin_ = lower.val;
    grid_.origin = to_float(lower.val);
    if (!std::isfinite(grid_.origin - to_float(upper.val))) refuse_infinite("span");
    in_integers_ = in_integers_ && std::abs(grid_.origin) < kMostBins &&
                   DatumGetBool(apply(numeric_eq, lower.val, apply(numeric_floor, lower.val)));
    if (in_integers_) integer_origin_ = DatumGetInt64(apply(numeric_int8, lower.val));
    end = is_float() ? locate_float(to_float(upper.val), DBL_EPSILON) : locate_numeric(upper.val);
  }
  grid_.first_bin = lower.inclusive ? 0 : 1;
  const int64_t instants = end.bin + (upper.inclusive || end.offset > 0 ? 1 : 0);
  grid_.length = std::max<int64_t>(instants - grid_.first_bin, 0);
}

std::optional<Instant> TimeAxis::locate(Datum at) const {
  if (type_ == DATEOID) at = apply(date_timestamp, at);
  if (is_time()) return locate_integer(finite_time(at, "at"));
  if (in_integers_) return locate_integer(DatumGetInt64(at));
  if (type_ == INT8OID) return locate_numeric(apply(int8_numeric, at));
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
  const Datum apart = apply(numeric_sub, at, numeric_origin_);
  const Datum steps = apply(numeric_div_trunc, apart, numeric_step_);
  require_countable(to_float(steps));
  const int64_t bin = DatumGetInt64(apply(numeric_int8, steps));
  const Datum rest = apply(numeric_sub, apart, apply(numeric_mul, steps, numeric_step_));
  const double offset = to_float(rest);
  return offset >= 0 ? Instant{bin, offset}
                     : Instant{bin - 1, to_float(apply(numeric_add, rest, numeric_step_))};
}

}  // namespace timewarp::pg
