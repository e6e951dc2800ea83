#pragma once

#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/measures/grid.hpp"

namespace timewarp {

// Positions count from 1; 0 marks the side that an unmatched point lacks.
struct Step {
  int32_t i;
  int32_t j;
  double cost;

  bool operator==(const Step&) const = default;
};

struct Alignment {
  double distance = 0;
  Buffer<Step> steps;
};

// A walk from the last cell of a grid back to its origin.
class Walk {
 public:
  Walk(const Grid& grid, Workspace& workspace);

  [[nodiscard]] int64_t i() const { return i_; }
  [[nodiscard]] int64_t j() const { return j_; }

  // Leaves the cell by the edge that entered it.
  void step_back(Move move) {
    moves_[count_++] = move;
    i_ -= move == Move::kAlongB ? 0 : 1;
    j_ -= move == Move::kAlongA ? 0 : 1;
  }

  // Takes the best edge, given the values of the three cells that lead here.
  void step_back(const Ways& predecessors);
  // The value of the last cell, as that found it.
  [[nodiscard]] double distance() const { return distance_; }

  // Runs along the first row or column to the origin, and lists the steps from there. Their costs,
  // combined in order, give the path's value bit for bit.
  [[nodiscard]] Buffer<Step> finish();

 private:
  void put_gaps_in_order();

  const Grid& grid_;
  Workspace& workspace_;
  Buffer<Move> moves_;
  int64_t count_ = 0;
  double distance_;
  int64_t i_;
  int64_t j_;
};

// A sum that overflowed ties with the edges that do not exist, so no walk can follow it.
void require_finite_distance(double distance);

// For a grid with an empty series, which leaves nothing to choose.
double forced_distance(const Grid& grid, Workspace& workspace);
Alignment forced_alignment(const Grid& grid, Workspace& workspace);

}  // namespace timewarp
