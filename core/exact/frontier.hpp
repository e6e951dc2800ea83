#pragma once

#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/base/counts.hpp"
#include "core/exact/strip.hpp"
#include "core/exact/target.hpp"
#include "core/measures/grid.hpp"

namespace timewarp::sweep {

// The live part of one row (see Target), saved so that a sweep can restart from it.
struct Checkpoint {
  int64_t row = 0;
  Columns live{0, -1};
  Buffer<double> values;
};

// The current row of a sweep, moved down a strip at a time. Only its live columns hold values.
class Frontier {
 public:
  Frontier(const Grid& grid, Workspace& workspace, Counts& counts);

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] int64_t row() const { return row_; }
  [[nodiscard]] Columns live() const { return live_; }
  [[nodiscard]] double at(int64_t column) const {
    return live_.contains(column) ? values_[column] : kInfinity;
  }
  [[nodiscard]] bool has_finished(const Target& target) const {
    return row_ == target.row() || live_.empty();
  }
  [[nodiscard]] Strip& strip() { return strip_; }

  // Computes the first row. A frontier may be started again, for another sweep of its grid.
  void start(const Target& target);

  // Moves down one strip, but not past the target's row, and only within the columns `route`. In
  // the target's row it keeps only the target cell and the columns where a path may end.
  void advance(const Target& target, Columns route);
  void advance(const Target& target) { advance(target, {0, target.column()}); }

  void report_progress() {
    workspace_.report_progress("sweeping",
                               static_cast<double>(row_) / static_cast<double>(grid_.rows()));
  }

  [[nodiscard]] Checkpoint save() const;
  void restore(const Checkpoint& checkpoint, const Target& target);

  // The row as Strip::run reads it, for `steps` steps from `first`.
  const double* above(int64_t first, int64_t steps);

  // Adds to Counts::cells the corridor cells that the next `rows` rows cover in these steps.
  void count_cells(int64_t rows, int64_t first, int64_t steps);

 private:
  void extend_first_row(int64_t first, int64_t last);
  void trim(const Target& target);
  [[nodiscard]] bool strip_is_live(const Target& target, int64_t rows, int64_t last_step);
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
