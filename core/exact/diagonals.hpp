#pragma once

#include <cstdint>

#include "core/exact/sweep.hpp"

// The sweep for what the strip and band kernels cannot do: step patterns, parallelograms, relaxed
// ends, a radius with varying gap costs, and rules that read their neighbours, in a narrow band or
// with several coordinates. It keeps the last few anti-diagonals of a run of rows
// in the L1 cache, so any neighbour is an unaligned load and any window is a range of slots.
//
//     the edge above   . . . . . 2 1 0
//     the run's rows   . . . . 2 1 0 .
//                      . . . 2 1 0 . .
//     the edge below   . . 2 1 0 . . .
//
// Step t computes the cells with i + j = t, marked 0. Their diagonal neighbours are marked 2, and
// their side neighbours 1. A stride reaches back 5 anti-diagonals at most.
//
// For plain DTW it would take twice as long as a strip, and it prunes no cell.
namespace timewarp::sweep {

// The last rows of a run, as many as a stride can cross.
class Edge {
 public:
  // The empty edge above the first row.
  explicit Edge(const Grid& grid) : row_(grid.origin() - 1) {}
  // All infinite, and with no column past `last_column`.
  Edge(const Grid& grid, int64_t row, int64_t last_column, Workspace& workspace);

  [[nodiscard]] int64_t row() const { return row_; }
  [[nodiscard]] int64_t depth() const { return depth_; }
  [[nodiscard]] std::span<const double> values() const { return values_.span(); }
  [[nodiscard]] double at(int64_t i, int64_t j) const {
    return columns_.contains(j) ? values_[place(i, j)] : kInfinity;
  }
  void set(int64_t i, int64_t j, double value) {
    if (j <= columns_.last) values_[place(i, j)] = value;
  }

 private:
  [[nodiscard]] int64_t place(int64_t i, int64_t j) const {
    return (j - columns_.first) * depth_ + row_ - i;
  }

  int64_t row_;
  int64_t depth_ = 0;
  Columns columns_{0, -1};
  Buffer<double> values_;
};

// May abandon early and return infinity once every partial path costs more than `threshold`. So a
// finite `threshold` requires that no step lowers a path's value.
double diagonal_distance(const Grid& grid, double threshold, const Tuning& tuning,
                         Workspace& workspace, Counts& counts);
Alignment diagonal_alignment(const Grid& grid, const Tuning& tuning, Workspace& workspace,
                             Counts& counts);
Edge diagonal_last_row(const Grid& grid, Workspace& workspace);

// What the kernel is given for one run. Arrays have a slot for each row, from kFirstSlot on.
struct DiagonalRun {
  static constexpr int64_t kFirstSlot = 16;
  // Kernels may read and write so many slots or columns past those that they need. It covers two of
  // the widest vectors and the reach of a stride.
  static constexpr int64_t kSlack = 24;

  const Grid& grid;
  Workspace& workspace;
  const Edge& above;
  Edge& below;
  Columns steps;
  // For each slot, the steps at which its row is in the corridor, and in the window. `in_window`
  // starts earlier, at slot `first_paired`, to cover rows of the edge above.
  const Columns* in_corridor;
  const Columns* in_window;
  int64_t first_paired;
  int64_t slots;
  // `rings` holds the cells of the last `history` steps, and then their point distances.
  int64_t history;
  double* rings;
  // Each channel has `slots` values.
  const double* row_points;
  // Column j of channel c is at [c * column_stride - j].
  const double* column_points;
  int64_t column_stride;
  // If not null, it receives every cell: a value for each of the run's rows, step after step.
  double* record;
  // Receives the candidate path ends in the last column.
  PathEnd& end;
};

// For the instruction set in use.
void run_diagonals(const DiagonalRun& run);

}  // namespace timewarp::sweep
