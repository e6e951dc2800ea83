#pragma once

#include <cstdint>

#include "core/measures/grid.hpp"

// What LaneFilter hands to its kernel. Rows follow the candidates, and columns follow the query.
namespace timewarp::lanes {

// Rows held in registers at once.
inline constexpr int64_t kStrip = 4;
// Rows between two chances to stop.
inline constexpr int64_t kStage = 16;

enum class Recurrence { kPlain, kWeighted, kMatching };

struct Job {
  Recurrence recurrence;
  bool squared;
  float diagonal_weight;
  float side_cost;
  int64_t rows;
  int64_t columns;
  Diagonals band;
  const float* query;
  const float* lower;
  const float* upper;
  // The work may stop when every lane is over it.
  float limit;
  // One vector for each row, rounded up to whole strips.
  float* points;
  // One for each stage: the least that the rows from its start on will add.
  float* tails;
  // One for each column and for column 0.
  float* row;
};

}  // namespace timewarp::lanes
