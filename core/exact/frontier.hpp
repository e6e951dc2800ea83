#pragma once

#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/base/counts.hpp"
#include "core/exact/goal.hpp"
#include "core/exact/strip.hpp"
#include "core/measures/grid.hpp"

namespace timewarp::sweep {

// The live part of one row, put by so that a sweep can start again from it.
struct Checkpoint {
  int64_t row = 0;
  Columns live{0, -1};
  Buffer<double> values;
};

// One row of the grid, moved down a strip at a time. Only its live columns hold values.
class Frontier {
 public:
  Frontier(const Grid& grid, Workspace& workspace, Counts& counts);

  [[nodiscard]] int64_t row() const { return row_; }
  [[nodiscard]] Columns live() const { return live_; }
  [[nodiscard]] double at(int64_t column) const {
    return live_.contains(column) ? values_[column] : kInfinity;
  }
  [[nodiscard]] bool has_finished(const Goal& goal) const {
    return row_ == goal.row() || live_.empty();
  }
  [[nodiscard]] Strip& strip() { return strip_; }

  // The first row.
  void start(const Goal& goal);

  // Moves down one strip, but not past the goal's row, and keeps to `route`. Of the goal's row it
  // keeps the goal, and the columns where a path may end.
  void advance(const Goal& goal, Columns route);
  void advance(const Goal& goal) { advance(goal, {0, goal.column()}); }

  void report_progress() {
    workspace_.report_progress("sweeping",
                               static_cast<double>(row_) / static_cast<double>(grid_.rows()));
  }

  [[nodiscard]] Checkpoint save() const;
  void restore(const Checkpoint& checkpoint, const Goal& goal);

  // The row as Strip::run reads it, for `steps` steps from `first`.
  const double* above(int64_t first, int64_t steps);

  // Adds the cells of the corridor that `rows` rows below this one cover in those steps.
  void count_cells(int64_t rows, int64_t first, int64_t steps);

 private:
  void extend_first_row(int64_t first, int64_t last);
  void trim(const Goal& goal);
  [[nodiscard]] bool strip_is_live(const Goal& goal, int64_t rows, int64_t last_step);
  void run(int64_t first, int64_t steps, int64_t rows, int64_t first_wanted);

  const Grid& grid_;
  Workspace& workspace_;
  Counts& counts_;
  Strip strip_;
  Buffer<double> storage_;
  double* tape_;
  // By column, with room for the strip's overhang.
  double* values_;
  int64_t row_ = 0;
  Columns live_{0, -1};
};

}  // namespace timewarp::sweep
