#pragma once

#include <cstdint>
#include <cstdlib>

#include "core/base/limits.hpp"

namespace timewarp::sweep {

// The cell that a sweep must reach, and a threshold on its value. Another cell is live if a path
// through it could reach the target within the threshold, and else dead. Skipping dead cells is the
// pruning of Silva and Batista (2016), with the early abandoning of Herrmann and Webb (2021).
//
// Dropping dead cells changes no cell of an optimal path, nor the choice among ties: a predecessor
// that attains such a cell's value is on an optimal path itself, and the others only grow.
class Target {
 public:
  // Every cell is live.
  Target(int64_t row, int64_t column) : row_(row), column_(column) {}
  Target(int64_t row, int64_t column, double threshold, double least_side_cost)
      : row_(row), column_(column), least_side_cost_(least_side_cost) {
    // Each addition still to come may round down by one part in 2^53, and is_live rounds too.
    threshold_ = threshold * (1 + static_cast<double>(row + column + 8) * 0x1p-52);
  }

  [[nodiscard]] int64_t row() const { return row_; }
  [[nodiscard]] int64_t column() const { return column_; }
  [[nodiscard]] bool prunes() const { return threshold_ < kInfinity; }

  [[nodiscard]] bool is_live(int64_t i, int64_t j, double value) const {
    const int64_t forced_side_steps = std::abs((column_ - j) - (row_ - i));
    return value + least_side_cost_ * static_cast<double>(forced_side_steps) <= threshold_;
  }

 private:
  int64_t row_;
  int64_t column_;
  double threshold_ = kInfinity;
  double least_side_cost_ = 0;
};

}  // namespace timewarp::sweep
