#include "extension/aggregates/calendar.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "core/aggregate/resample.hpp"
#include "core/base/names.hpp"
#include "extension/aggregates/positions.hpp"

extern "C" {
#include <utils/datetime.h>
#include <utils/timestamp.h>
}

namespace timewarp::pg {
namespace {

[[noreturn]] void refuse_time_out_of_range() {
  throw Error(ErrorKind::kOutOfRange, "the grid reaches a time that is out of range")
      .with_hint("Use a shorter step or a shorter span.");
}

// Numbers the instants of a calendar's grid. Instant 0 is the lower bound of the span, or else the
// midnight that starts the year 2000.
class CalendarSteps {
 public:
  CalendarSteps(const CalendarGrid& grid, pg_tz* zone, int64_t first_reading)
      : grid_(grid), zone_(zone) {
    if (grid.lower != CalendarGrid::kFromReadings) {
      origin_ = grid.lower;
      local_origin_ = origin_ + offset_at(origin_);
      // Where clocks skip midnight, a day starts at 01:00, but the days after it do not.
      const int64_t midnight =
          local_origin_ - (local_origin_ % USECS_PER_DAY + USECS_PER_DAY) % USECS_PER_DAY;
      if (from_local(midnight) == origin_) local_origin_ = midnight;
    } else {
      // Steps shorter than a day are all equally long. Counting them by the zone's offset at the
      // first reading makes them start at its midnight in summer as in winter.
      origin_ = grid.microseconds != 0 ? -offset_at(first_reading) : from_local(0);
    }
  }

  [[nodiscard]] int64_t instant(int64_t k) const {
    if (k == 0) return origin_;
    Interval apart{};
    int64_t time = 0;
    if (__builtin_mul_overflow(k, grid_.months, &apart.month) ||
        __builtin_mul_overflow(k, grid_.days, &apart.day) ||
        __builtin_mul_overflow(k, grid_.microseconds, &time) ||
        __builtin_add_overflow(time, origin_, &time))
      refuse_time_out_of_range();
    if (grid_.microseconds != 0) return time;
    return from_local(DatumGetTimestamp(call_builtin(
        timestamp_pl_interval, TimestampGetDatum(local_origin_), IntervalPGetDatum(&apart))));
  }

  // The last instant that is not after the time.
  [[nodiscard]] int64_t number_at(int64_t time) const {
    constexpr double kDaysInMonth = 365.2425 / 12;
    const double days =
        static_cast<double>(grid_.months) * kDaysInMonth + static_cast<double>(grid_.days);
    const double step = days * USECS_PER_DAY + static_cast<double>(grid_.microseconds);
    auto k = static_cast<int64_t>(
        std::floor((static_cast<double>(time) - static_cast<double>(origin_)) / step));
    while (instant(k) > time) --k;
    while (instant(k + 1) <= time) ++k;
    return k;
  }

 private:
  // How far the zone's clocks are ahead of UTC.
  [[nodiscard]] int64_t offset_at(int64_t time) const {
    if (zone_ == nullptr) return 0;
    pg_tm fields{};
    fsec_t fraction = 0;
    int seconds_west = 0;
    if (timestamp2tm(time, &seconds_west, &fields, &fraction, nullptr, zone_) != 0)
      refuse_time_out_of_range();
    return -seconds_west * USECS_PER_SEC;
  }

  // If clocks go back, a local time occurs twice, and a day starts at the first. The server's own
  // conversion takes the second. A local time that clocks skip is read by the offset before.
  [[nodiscard]] int64_t from_local(int64_t local) const {
    const int64_t before = offset_at(local - USECS_PER_DAY);
    if (offset_at(local - before) == before) return local - before;
    const int64_t after = offset_at(local + USECS_PER_DAY);
    return local - (offset_at(local - after) == after ? after : before);
  }

  const CalendarGrid& grid_;
  pg_tz* zone_;
  int64_t origin_ = 0;
  int64_t local_origin_ = 0;
};

}  // namespace

pg_tz* find_time_zone(std::string_view name) {
  const std::string text(name.substr(0, TZ_STRLEN_MAX + 1));
  // POSIX reads an offset such as +02:00 or UTC+2 with the opposite sign to ISO 8601. The only
  // names with a sign and no slash are GMT+0 and GMT-0.
  const bool is_offset = text.find_first_of("+-") != std::string::npos &&
                         text.find('/') == std::string::npos &&
                         text.find_first_of("123456789") != std::string::npos;
  const bool is_name =
      !text.empty() && isalpha(static_cast<unsigned char>(text.front())) != 0 && !is_offset;
  pg_tz* zone = is_name ? call_server([&] { return pg_tzset(text.c_str()); }) : nullptr;
  if (zone != nullptr) return zone;
  throw Error(ErrorKind::kInvalidParameter, "unknown time zone \"%.*s\"", quoted_length(name),
              name.data())
      .with_hint(R"(Give a name from pg_timezone_names, as in "Europe/Madrid", not an offset.)");
}

Buffer<int64_t> CalendarGrid::edges(pg_tz* zone, int64_t first_reading, int64_t last_reading,
                                    int64_t coordinates, Workspace& workspace) const {
  const CalendarSteps steps(*this, zone, first_reading);
  const int64_t first = lower != kFromReadings ? skips_lower : steps.number_at(first_reading);
  const int64_t end =
      std::max(steps.number_at(last != kFromReadings ? last : last_reading) + 1, first);
  require_grid_fits(TimeGrid::bins_between(first, end), coordinates, max_memory());
  Buffer<int64_t> all(end - first + 1, workspace);
  int64_t count = 0;
  for (int64_t k = first; k <= end; ++k) {
    all[count] = steps.instant(k);
    // A zone that moves across the date line skips a whole day, which gets no bin.
    if (count == 0 || all[count] > all[count - 1]) ++count;
    workspace.check_interrupts(microseconds != 0 ? 2 : 256);
  }
  if (count == all.size()) return all;
  return copy_to_buffer<int64_t>(all.span().first(count), workspace);
}

}  // namespace timewarp::pg
