#pragma once

#include <cstdint>

#include "core/base/limits.hpp"
#include "core/base/series.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp {

// Throws the error for a rho so large that sums overflow float8.
[[noreturn, gnu::cold]] void refuse_overflow();

// The dynamic programming matrix of two validated series. Rows follow a and columns follow b, as in
// Window. A cell's value is the least total of the moves into it, in float8.
class Grid {
 public:
  // Refuses series and options whose coordinates differ.
  Grid(const Series& a, const Series& b, const Comparison& comparison)
      : Grid(a, b, comparison, comparison.window(a.length, b.length)) {}
  // `names` are what error messages call the two series.
  Grid(const Series& a, const Series& b, const Comparison& comparison, const Window& window,
       std::array<const char*, 2> names = {"a", "b"});

  [[nodiscard]] const Series& a() const { return a_; }
  [[nodiscard]] const Series& b() const { return b_; }
  [[nodiscard]] int64_t rows() const { return a_.length; }
  [[nodiscard]] int64_t columns() const { return b_.length; }
  [[nodiscard]] int64_t coordinates() const { return a_.empty() ? b_.coordinates : a_.coordinates; }
  [[nodiscard]] const Comparison& comparison() const { return comparison_; }
  [[nodiscard]] const Measure& measure() const { return comparison_.measure; }
  [[nodiscard]] const Metric& metric() const { return comparison_.metric; }
  [[nodiscard]] int64_t channels() const { return metric().channels(coordinates()); }
  [[nodiscard]] int64_t work_per_cell() const { return metric().work(coordinates()); }

  // The cells whose points may be paired.
  [[nodiscard]] const Window& window() const { return window_; }
  // The cells that must be computed: the window, widened for measures with gaps.
  [[nodiscard]] const Window& corridor() const { return corridor_; }
  [[nodiscard]] Columns corridor_columns(int64_t i) const {
    return corridor_.columns_in(i, origin());
  }

  // Whether it takes the anti-diagonal sweep, and neither the strip nor the band kernel.
  [[nodiscard]] bool needs_diagonals() const {
    // Strips can take MSM and TWE in a narrower band too, but are then slower.
    constexpr int64_t kNarrowestForStrips = 256;
    const bool has_band = corridor_.width() <= rows() + columns();
    if (!comparison_.paths.is_usual()) return true;
    if (!measure().reads_neighbours()) return measure().gaps_vary() && has_band;
    return !metric().is_absolute(coordinates()) ||
           (has_band && corridor_.width() < kNarrowestForStrips);
  }

  // Unless the window has other starts, every path starts at the cell (origin, origin).
  [[nodiscard]] int64_t origin() const { return measure().has_gaps() ? 0 : 1; }
  [[nodiscard]] double origin_value() const { return origin() == 1 ? pair_distance(1, 1) : 0; }

  [[nodiscard]] double pair_distance(int64_t i, int64_t j) const {
    return point_distance(metric(), a_.point(i - 1), b_.point(j - 1), coordinates());
  }
  // `index` counts from 0.
  [[nodiscard]] Point point(const Series& series, int64_t index) const {
    return Point::of(series, index, metric());
  }
  [[nodiscard]] double gap(const Series& series, int64_t index) const {
    return measure().gap(point(series, index));
  }
  // What ranks a path that ends in this cell. The distance is the `result` of the least.
  [[nodiscard]] double end_value(double value, int64_t i, int64_t j) const {
    return comparison_.paths.normalizes_each_end ? comparison_.read_out(value, i, j) : value;
  }
  [[nodiscard]] double result(double value) const {
    if (comparison_.paths.normalizes_each_end) return value;
    return comparison_.result(value, rows(), columns());
  }
  // The total of each move into a cell, from its predecessors' values and the measure's definition.
  [[nodiscard]] Ways ways_into(int64_t i, int64_t j, const Ways& before) const;
  // The same, for a loop that knows the measure's type.
  template <class M>
  [[nodiscard]] Ways ways_into(int64_t i, int64_t j, const Ways& before) const {
    if (i == 0) return {kInfinity, kInfinity, before.along_b + gap(b_, j - 1)};
    if (j == 0) return {kInfinity, before.along_a + gap(a_, i - 1), kInfinity};
    const PointPair pair{point(a_, i - 1), point(b_, j - 1),
                         window_.contains(i, j) ? pair_distance(i, j) : kInfinity, std::abs(i - j)};
    return M::definition(measure().parameters, before, pair);
  }
  // The cost that an alignment reports for this step into a cell.
  [[nodiscard]] double step_cost(int64_t i, int64_t j, Move move) const {
    // Adding to a negative zero changes no bit.
    return ways_into(i, j, {-0.0, -0.0, -0.0})[move];
  }

  struct Choice {
    double value;
    // An index into the step pattern's strides.
    int stride;
  };
  // The best way into a cell, given `value(i, j)` of those before it.
  template <class Value>
  [[nodiscard]] Choice best_way_into(int64_t i, int64_t j, Value value) const {
    const StepPattern pattern = comparison_.paths.step_pattern;
    if (pattern == StepPattern::kSymmetric1) {
      const Ways totals = ways_into(i, j, {value(i - 1, j - 1), value(i - 1, j), value(i, j - 1)});
      return {totals.least(), static_cast<int>(totals.best())};
    }
    Choice best{kInfinity, 0};
    const std::span<const Stride> strides = strides_of(pattern);
    for (int k = 0; k < std::ssize(strides); ++k) {
      int64_t row = i - strides[k].rows;
      int64_t column = j - strides[k].columns;
      double total = value(row, column);
      if (total == kInfinity) continue;
      for (const Move move : strides[k].moves()) {
        row += rows_of(move);
        column += columns_of(move);
        total += step_cost(row, column, move);
      }
      if (total < best.value) best = {total, k};
    }
    return best;
  }

 private:
  Series a_;
  Series b_;
  Comparison comparison_;
  Window window_;
  Window corridor_;
};

}  // namespace timewarp
