#pragma once

#include <cstdint>

#include "core/search/lanes.hpp"

// Between LaneFilter and its kernels. Rows follow the candidates, and columns follow the query.
namespace timewarp::lanes {

// Rows held in registers at once.
inline constexpr int64_t kStrip = 4;
// Rows between two chances to stop.
inline constexpr int64_t kStage = 16;

// One sweep, in numbers of type T.
template <class T>
struct Job {
  Job(const Query& query, int64_t length, T* scratch)
      : rows(length),
        columns(query.series.length),
        band(sakoe_chiba_band(rows, columns, query.comparison.radius)),
        points(scratch),
        tails(points + point_vectors(rows) * LaneFilter::kBatch),
        row(tails + tail_vectors(rows) * LaneFilter::kBatch) {
    // Gaps need two diagonals to zigzag in.
    if (!query.comparison.measure.side_steps_pair && band.width() == 1) ++band.highest;
  }

  static int64_t point_vectors(int64_t rows) { return rows + kStrip; }
  static int64_t tail_vectors(int64_t rows) { return rows / kStage + 1; }
  static int64_t scratch_size(int64_t rows, int64_t columns) {
    return (point_vectors(rows) + tail_vectors(rows) + columns + 1) * LaneFilter::kBatch;
  }

  int64_t rows;
  int64_t columns;
  Diagonals band;
  // One vector for each row, rounded up to whole strips.
  T* points;
  // One for each stage: the least that the rows from its start on will add.
  T* tails;
  // One for each column, and for column 0.
  T* row;

  const T* query = nullptr;
  const T* lower = nullptr;
  const T* upper = nullptr;
  T side_cost = 0;
  // The sweep may stop when every lane is over it.
  T limit = 0;
};

}  // namespace timewarp::lanes
