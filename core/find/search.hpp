#pragma once

#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/find/find.hpp"
#include "core/query/query.hpp"

// A search with the options of dtw_search and warp_find.
namespace timewarp::find {

// Has no padding, since it is copied and compared as bytes.
struct SearchOptions {
  int64_t k = 1;
  double max_distance = kInfinity;
  Stretch stretch = {};
  int16_t normalise = 1;
  int16_t any_length = 0;
  int32_t earliest = 0;
};

// Refuses what no search could serve.
void validate(const Query& query, const SearchOptions& options);

// The matches, best or earliest first. The series is cut into parts that no match may cross:
// `part_ends` has the point after each, and ends with the series' length.
std::pmr::vector<Match> search(const Series& series, std::span<const int64_t> part_ends,
                               const Query& query, const SearchOptions& options,
                               Workspace& workspace);

}  // namespace timewarp::find
