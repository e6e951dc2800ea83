#pragma once

#include <cstdint>

#include "core/aggregate/row_buffer.hpp"

// The rows of a group that is to be averaged or clustered.
namespace timewarp {

inline constexpr int64_t kMaxClusters = 1000;

// Takes a validated series, and a radius from parse_radius. `k` is the number of clusters.
void add_member(RowBuffer& buffer, const Series& series, int64_t radius, bool one_point_a_row,
                int64_t k = 1);

struct Members {
  // The series that are not empty, by length and then by value. They point into the buffer.
  Buffer<Series> series;
  int64_t radius = 0;
  int64_t k = 1;
};

// Refuses rows that differ in their radius or their k.
Members read_members(const RowBuffer& buffer);

}  // namespace timewarp
