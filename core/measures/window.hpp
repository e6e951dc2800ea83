#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/limits.hpp"

namespace timewarp {

// A range of columns that includes both ends.
struct Columns {
  int64_t first;
  int64_t last;

  [[nodiscard]] bool empty() const { return first > last; }
  [[nodiscard]] int64_t count() const { return std::max<int64_t>(last - first + 1, 0); }
  [[nodiscard]] bool contains(int64_t j) const { return first <= j && j <= last; }
  [[nodiscard]] Columns within(Columns other) const {
    return {std::max(first, other.first), std::min(last, other.last)};
  }
};

// The warping window: the cells of a grid whose points may be paired. Rows and columns count points
// from 1, and 0 stands before the first point.
//
// Each row has one range of columns, and neither end moves left from row to row. `contains` and
// `columns_in` give the exact cells. Kernels lay out their work by the enclosing band, `lowest` to
// `highest`. Lower bounds need only that band, since more cells can only give a shorter path.
struct Window {
  int64_t rows = 0;
  int64_t columns = 0;
  // Every cell (i, j) has lowest <= j - i <= highest.
  int64_t lowest = 0;
  int64_t highest = 0;
  // A path starts in the first row, at column `last_start` or before, and ends in the last row, at
  // column `first_end` or after.
  int64_t last_start = 1;
  int64_t first_end = columns;
  // Or it starts in the first column or ends in the last, within these rows.
  int64_t last_start_row = 1;
  int64_t first_end_row = rows;
  // Of Itakura's parallelogram (1975), relative to the straight line between the corners.
  double max_slope = kInfinity;

  // The Sakoe-Chiba band, widened by the difference in length so that it holds both corners.
  static Window band(int64_t rows, int64_t columns, int64_t radius) {
    return {rows, columns, std::max(-rows, std::min<int64_t>(columns - rows, 0) - radius),
            std::min(columns, std::max<int64_t>(columns - rows, 0) + radius)};
  }
  static Window whole(int64_t rows, int64_t columns) { return {rows, columns, -rows, columns}; }

  [[nodiscard]] bool contains(int64_t i, int64_t j) const {
    return lowest <= j - i && j - i <= highest && (max_slope == kInfinity || is_within_slope(i, j));
  }
  [[nodiscard]] Columns columns_in(int64_t i, int64_t from = 1) const {
    return max_slope == kInfinity ? band_in(i, from) : band_in(i, from).within(within_slope(i));
  }
  // As columns_in, but ignores the parallelogram.
  [[nodiscard]] Columns band_in(int64_t i, int64_t from = 1) const {
    return Columns{i + lowest, i + highest}.within({from, columns});
  }
  [[nodiscard]] bool is_start(int64_t i, int64_t j) const {
    return (i == 1 && j <= last_start) || (j == 1 && i <= last_start_row);
  }
  [[nodiscard]] int64_t width() const { return highest - lowest + 1; }
  // Counts the band's cells, ignoring the parallelogram.
  [[nodiscard]] int64_t cell_count() const;
  bool operator==(const Window&) const = default;

  [[nodiscard]] bool is_within_slope(int64_t i, int64_t j) const;
  [[nodiscard]] Columns within_slope(int64_t i) const;
};

}  // namespace timewarp
