#pragma once

#include <cstdint>

#include "core/exact/sweep.hpp"

// The sweep for what strips and bands cannot do: step patterns, parallelograms, relaxed ends, and
// a radius for gaps that vary. It keeps the last few anti-diagonals of a run of rows in the
// first-level cache, where any neighbour is an unaligned load and any window is a range.
//
//     the edge above   . . . . . 2 1 0
//     the run's rows   . . . . 2 1 0 .
//                      . . . 2 1 0 . .
//     the edge below   . . 2 1 0 . . .
//
// A step computes the cells 0, whose i + j is its number. Their diagonal neighbours lie on 2, and
// the others on 1. A stride goes back to 5 at most.
//
// For plain DTW it would take twice as long as a strip, and it prunes no cell.
namespace timewarp::sweep {

// The last rows of a run, as many as a stride can cross.
class Edge {
 public:
  // Above the first row.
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

// It may give up and return infinity once every open path costs more than `limit`, so a finite
// limit needs values that never fall.
double diagonal_distance(const Grid& grid, double limit, const Tuning& tuning, Workspace& workspace,
                         Counts& counts);
Alignment diagonal_alignment(const Grid& grid, const Tuning& tuning, Workspace& workspace,
                             Counts& counts);
Edge diagonal_last_row(const Grid& grid, Workspace& workspace);

// What the kernel is given for one run. Arrays have a slot for each row, from kFirstSlot on.
struct DiagonalRun {
  static constexpr int64_t kFirstSlot = 16;
  // Kernels may read and write so many slots or columns past those that they need.
  static constexpr int64_t kSlack = 48;

  const Grid& grid;
  Workspace& workspace;
  const Edge& above;
  Edge& below;
  Columns steps;
  // For each slot, the steps at which its row is in the corridor, and in the window. The second
  // also has the slots from `first_paired` on, for rows of the edge above.
  const Columns* in_corridor;
  const Columns* in_window;
  int64_t first_paired;
  int64_t slots;
  // Room for so many steps of cells, and then of distances.
  int64_t history;
  double* rings;
  // Each channel has `slots` values.
  const double* row_points;
  // Column j of channel c is at [c * column_stride - j].
  const double* column_points;
  int64_t column_stride;
  // If not null, it receives every cell: a value for each of the run's rows, step after step.
  double* record;
  // It is offered the ends in the last column.
  PathEnd& end;
};

// For the instruction set in use.
void run_diagonals(const DiagonalRun& run);

}  // namespace timewarp::sweep
