#include "extension/aggregates/resample_settings.hpp"

#include <cfloat>

#include "core/base/bytes.hpp"
#include "core/base/names.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
}

namespace timewarp::pg {
namespace {

void read_periods(const JsonbValue& value, std::pmr::vector<double>& periods) {
  constexpr const char* kForm =
      "an array with a number, 0 or more, for each coordinate, as in [360, 0]";
  const bool is_one = value.type == jbvNumeric;
  const int64_t count = is_one ? 1 : json::array_length(value, "period", kForm);
  if (count > kMaxCoordinates) json::refuse("period", kForm);
  for (int64_t c = 0; c < count; ++c) {
    periods.push_back(json::read_number(is_one ? value : json::element(value, c), "period", kForm));
    if (periods.back() < 0) json::refuse("period", kForm);
    require_option_magnitude(periods.back(), "period");
  }
}

std::string_view read_time_zone(const JsonbValue& value, Oid type) {
  if (type != TIMESTAMPTZOID) {
    throw Error(ErrorKind::kNotSupported, "option \"time_zone\" applies only to timestamptz")
        .with_hint("Positions of other types are read as they are. Leave the option out.");
  }
  return pg_get_timezone_name(
      find_time_zone(json::read_string(value, "time_zone", R"(a name, as in "Europe/Madrid")")));
}

}  // namespace

void ResampleSettings::read_options(const varlena* jsonb, Oid type) {
  json::require_object(jsonb, R"('{"max_gap": "5 minutes"}')");
  json::for_each_member(jsonb, [&](std::string_view key, const JsonbValue& value) {
    if (key == "max_gap") {
      // Distances on the grid are float8, in which three steps of 0.1 are more than 0.3.
      const bool is_exact = is_time_type(type) || type == INT8OID;
      fixed.max_gap =
          std::min(MaxGap::read(value, type).number * (is_exact ? 1 : 1 + 0x1p-30), DBL_MAX);
      // Each position is rounded, and may then be moved onto the grid by TimeAxis::locate.
      if (type == FLOAT8OID) fixed.position_error = 6 * DBL_EPSILON;
      if (type == FLOAT4OID) fixed.position_error = 2 * double{FLT_EPSILON};
    } else if (key == "fill") {
      fixed.fill = nearest_real(json::read_number(value, "fill"), "option \"fill\"");
    } else if (key == "time_zone") {
      time_zone = read_time_zone(value, type);
    } else if (key == "period") {
      read_periods(value, periods);
    } else {
      throw Error(ErrorKind::kInvalidParameter, "unknown option \"%.*s\" for series_resample",
                  quoted_length(key), key.data())
          .with_hint("Accepted options are max_gap, fill, time_zone and period.");
    }
  });
  if (fixed.fill < kInfinity && fixed.max_gap == kInfinity) {
    throw Error(ErrorKind::kInvalidParameter, R"(option "fill" needs option "max_gap")")
        .with_hint("It replaces the points in gaps that are longer than max_gap.");
  }
  if (fixed.method == Resampling::kSum && std::ranges::count(periods, 0) < std::ssize(periods)) {
    throw Error(ErrorKind::kNotSupported, "option \"period\" does not go with method sum")
        .with_hint("A sum of angles has no short way round. Leave the option out, or use mean.");
  }
}

ResampleOptions ResampleSettings::options() const {
  return {fixed.method,
          fixed.max_gap,
          fixed.fill < kInfinity ? std::optional(static_cast<float>(fixed.fill)) : std::nullopt,
          periods,
          fixed.position_error,
          fixed.grid.origin};
}

void ResampleSettings::encode(std::pmr::string& out) const {
  out.assign(bytes_of(fixed)).append(bytes_of(periods.size()));
  for (const double period : periods) out += bytes_of(period);
  out += time_zone;
}

ResampleSettings ResampleSettings::decode(std::string_view bytes, Workspace& home) {
  ByteReader reader(bytes, "aggregate state");
  ResampleSettings settings(home);
  settings.fixed = reader.get_struct<Fixed>();
  // The state may have come from another process, and a calendar that runs backwards never ends.
  const CalendarGrid& calendar = settings.fixed.grid.calendar;
  reader.require(std::min({calendar.months, calendar.days, calendar.microseconds}) >= 0,
                 "its step is negative");
  for (auto count = reader.get_struct<size_t>(); count > 0; --count)
    settings.periods.push_back(reader.get_struct<double>());
  settings.time_zone = reader.get_bytes(reader.remaining());
  return settings;
}

}  // namespace timewarp::pg
