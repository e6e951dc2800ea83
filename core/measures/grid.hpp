#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/limits.hpp"
#include "core/base/series.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp {

// The cells (i, j) with lowest <= j - i <= highest.
struct Diagonals {
  int64_t lowest;
  int64_t highest;

  [[nodiscard]] bool contains(int64_t i, int64_t j) const {
    return lowest <= j - i && j - i <= highest;
  }
  [[nodiscard]] int64_t width() const { return highest - lowest + 1; }
};

// The Sakoe-Chiba band for series of n and m points. It holds both corners.
inline Diagonals sakoe_chiba_band(int64_t n, int64_t m, int64_t radius) {
  return {std::max(-n, std::min<int64_t>(m - n, 0) - radius),
          std::min(m, std::max<int64_t>(m - n, 0) + radius)};
}

// Both ends count.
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

// How a path enters a cell, in order of preference among equals.
enum class Move : uint8_t { kDiagonal, kAlongA, kAlongB };

// One number for each way into a cell.
struct Ways {
  double diagonal;
  double along_a;
  double along_b;

  [[nodiscard]] double operator[](Move move) const {
    if (move == Move::kDiagonal) return diagonal;
    return move == Move::kAlongA ? along_a : along_b;
  }
  Ways operator+(const Ways& other) const {
    return {diagonal + other.diagonal, along_a + other.along_a, along_b + other.along_b};
  }
  [[nodiscard]] double least() const { return std::min(std::min(diagonal, along_a), along_b); }
  [[nodiscard]] Move best() const {
    if (diagonal <= std::min(along_a, along_b)) return Move::kDiagonal;
    return along_a <= along_b ? Move::kAlongA : Move::kAlongB;
  }
};

// For a rho so large that sums leave float8.
[[noreturn, gnu::cold]] void refuse_overflow();

// The graph of one comparison of two validated series. Rows follow a and columns follow b; both
// count points from 1, and 0 stands before the first point. A cell's value is the least of
// (predecessor's value + edge weight), in float8.
class Grid {
 public:
  // Refuses series and options whose coordinates differ.
  Grid(const Series& a, const Series& b, const Comparison& comparison);

  [[nodiscard]] const Series& a() const { return a_; }
  [[nodiscard]] const Series& b() const { return b_; }
  [[nodiscard]] int64_t rows() const { return a_.length; }
  [[nodiscard]] int64_t columns() const { return b_.length; }
  [[nodiscard]] int64_t coordinates() const { return a_.empty() ? b_.coordinates : a_.coordinates; }
  [[nodiscard]] const Comparison& comparison() const { return comparison_; }
  [[nodiscard]] const Measure& measure() const { return comparison_.measure; }
  [[nodiscard]] const Metric& metric() const { return comparison_.metric; }
  [[nodiscard]] int64_t work_per_cell() const { return metric().work(coordinates()); }

  // The cells whose points may be paired.
  [[nodiscard]] Diagonals band() const { return band_; }
  // The cells that a path need visit.
  [[nodiscard]] Diagonals corridor() const { return corridor_; }
  [[nodiscard]] Columns corridor_columns(int64_t i) const {
    return Columns{i + corridor_.lowest, i + corridor_.highest}.within({origin(), columns()});
  }
  [[nodiscard]] int64_t corridor_cells() const;

  // Every path starts at the cell (origin, origin).
  [[nodiscard]] int64_t origin() const { return measure().side_steps_pair ? 1 : 0; }
  [[nodiscard]] double origin_value() const { return origin() == 1 ? pair_distance(1, 1) : 0; }

  [[nodiscard]] double pair_distance(int64_t i, int64_t j) const {
    return point_distance(metric(), a_.point(i - 1), b_.point(j - 1), coordinates());
  }
  // Of the edges that enter a cell; infinite where there is no edge.
  [[nodiscard]] Ways weights(int64_t i, int64_t j) const {
    const Measure& edges = measure();
    const bool pairs = i > 0 && j > 0 && band_.contains(i, j);
    const double distance = pairs ? pair_distance(i, j) : kInfinity;
    const double diagonal = pairs ? edges.diagonal_weight * distance : kInfinity;
    if (edges.side_steps_pair) {
      return {diagonal, distance + edges.side_cost, distance + edges.side_cost};
    }
    return {diagonal, i > 0 ? edges.side_cost_at(a_.point(i - 1)) : kInfinity,
            j > 0 ? edges.side_cost_at(b_.point(j - 1)) : kInfinity};
  }

 private:
  Series a_;
  Series b_;
  Comparison comparison_;
  Diagonals band_;
  Diagonals corridor_;
};

}  // namespace timewarp
