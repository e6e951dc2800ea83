#pragma once

#include <cstdint>
#include <tuple>

#include "core/base/buffer.hpp"
#include "core/measures/grid.hpp"

namespace timewarp {

// Positions count from 1. For an unmatched point, the position in the other series is 0.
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

// The best of the end cells offered so far. Ties go to the cell that leaves out the fewest points,
// and then to the cell in the last column.
struct PathEnd {
  double value = kInfinity;
  int64_t i = 0;
  int64_t j = 0;

  void offer(const PathEnd& other) {
    const auto rank = [](const PathEnd& end) {
      return std::tuple(end.value, -end.i - end.j, -end.j);
    };
    if (rank(other) < rank(*this)) *this = other;
  }
  // False if the step pattern allows no path. Throws if the sum overflowed.
  [[nodiscard]] bool has_path(const Grid& grid) const;
};

// The traceback: walks from the end of a path back to its start.
class Walk {
 public:
  // From the last cell.
  Walk(const Grid& grid, Workspace& workspace);
  Walk(const Grid& grid, const PathEnd& end, Workspace& workspace) : Walk(grid, workspace) {
    i_ = end.i;
    j_ = end.j;
  }

  // Whether the walk has reached the first row or column, from where `finish` can complete it.
  [[nodiscard]] bool is_at_border() const { return std::min(i_, j_) == grid_.origin(); }

  [[nodiscard]] int64_t i() const { return i_; }
  [[nodiscard]] int64_t j() const { return j_; }

  // Leaves the cell by the edge that entered it.
  void step_back(Move move) {
    moves_[count_++] = move;
    i_ -= rows_of(move);
    j_ -= columns_of(move);
  }
  // Steps back by the step pattern's stride with this index.
  void stride_back(int stride);

  // Takes the best edge, given the values of the three cells that lead here.
  void step_back(const Ways& predecessors);
  // The value of the path's last cell, as computed by the first `step_back(predecessors)`.
  [[nodiscard]] double distance() const { return distance_; }

  // Runs along the first row or column to the start, and lists the steps from there. Their costs,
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

// An overflowed sum is infinite, like a missing edge, so the traceback could not tell them apart.
void require_finite_distance(double distance);

// For a grid with an empty series, where at most one alignment is possible.
double forced_distance(const Grid& grid, Workspace& workspace);
Alignment forced_alignment(const Grid& grid, Workspace& workspace);

}  // namespace timewarp
