#pragma once

#include <cstdint>
#include <memory_resource>
#include <string>
#include <vector>

#include "core/aggregate/row_buffer.hpp"
#include "core/query/query.hpp"

// A search in rows of readings, answered in their times.
namespace timewarp::find {

// Has no padding, since it is copied and compared as bytes.
struct SearchOptions {
  int64_t k = 1;
  double max_distance = kInfinity;
  // The longest time between two consecutive readings of a match.
  uint64_t max_gap = UINT64_MAX;
  int32_t normalise = 1;
  int32_t any_length = 0;
};

struct TimedMatch {
  double distance;
  int64_t starts;
  int64_t ends;

  auto operator<=>(const TimedMatch&) const = default;
};

// The settings for a buffer whose keys are integer times. It refuses what no search could serve.
std::pmr::string search_settings(const Query& query, const SearchOptions& options,
                                 Workspace& workspace);

// Best first.
std::pmr::vector<TimedMatch> search_readings(const RowBuffer& buffer);

}  // namespace timewarp::find
