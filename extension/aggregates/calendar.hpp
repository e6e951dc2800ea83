#pragma once

#include <cstdint>
#include <string_view>

#include "core/base/buffer.hpp"
#include "extension/server/call.hpp"

extern "C" {
#include <pgtime.h>
}

namespace timewarp::pg {

// A zone of the IANA database. Throws if there is none of that name.
pg_tz* find_time_zone(std::string_view name);

// A grid that follows a calendar. It has no padding, since settings are compared as bytes.
struct CalendarGrid {
  static constexpr int64_t kFromReadings = INT64_MIN;

  // The step is one of these three. If all are 0, the grid is even and needs no calendar.
  int64_t months = 0;
  int64_t days = 0;
  int64_t microseconds = 0;
  // The span: its lower bound, whether that is left out, and the last time inside it.
  int64_t lower = kFromReadings;
  int64_t skips_lower = 0;
  int64_t last = kFromReadings;

  [[nodiscard]] bool is_used() const { return (months | days | microseconds) != 0; }

  // The edges for a TimeGrid, given the times of the first and the last reading. Without a zone,
  // times are read as they are.
  [[nodiscard]] Buffer<int64_t> edges(pg_tz* zone, int64_t first_reading, int64_t last_reading,
                                      int64_t coordinates, Workspace& workspace) const;
};

}  // namespace timewarp::pg
