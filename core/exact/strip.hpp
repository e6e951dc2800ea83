#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "core/base/buffer.hpp"
#include "core/measures/grid.hpp"

namespace timewarp::sweep {

// A run of rows, held in registers and swept from left to right. Each row is a column behind the
// one above, so the cells of one step lie on an anti-diagonal and do not depend on each other.
//
//     the row above   . . . . . a        With 2 lanes and a depth of 2:
//     row 0           . . . . . X          vector 0, lane 0
//     row 1           . . . . X            vector 1, lane 0
//     row 2           . . . X              vector 0, lane 1
//     row 3           . . X                vector 1, lane 1
//
// Row r lies in lane r / depth of vector r % depth, the striped order of Farrar (2007). A cell's
// upper neighbour is then in the same lane of the vector before, and a step needs one lane shift in
// all. Only the row above and the last row touch memory.
//
// Cells beyond the grid's edges are computed too, from filler points. Those before the first column
// stay infinite, and no cell of the grid depends on the others.
class Strip {
 public:
  // Runs start and end at multiples of depth(), and this is a multiple of every depth.
  static constexpr int64_t kTapeSteps = 24;
  // The most steps that a kernel is given at once.
  static constexpr int64_t kLongestRun = 32 * kTapeSteps;

  Strip(const Grid& grid, Workspace& workspace);

  [[nodiscard]] int64_t depth() const { return depth_; }
  [[nodiscard]] int64_t height() const { return lanes_ * depth_; }
  [[nodiscard]] int64_t round_down(int64_t step) const { return blocks_in(step) * depth_; }
  [[nodiscard]] int64_t round_up(int64_t step) const { return round_down(step + depth_ - 1); }
  // How far steps and columns may go beyond either edge of the grid.
  [[nodiscard]] int64_t overhang() const { return height() + depth_; }
  // The index of row r among the height() values of a step.
  [[nodiscard]] int64_t slot(int64_t r) const {
    return (r - round_down(r)) * lanes_ + blocks_in(r);
  }

  // Loads the rows below `row_above`, and sets the cells to their left to infinity.
  void begin(int64_t row_above);

  // Runs `steps` steps from `first`. Step first + s reads above[s], the row above at column
  // first + s, and writes the last row's cell to below[s]. If there is a `tape`, it receives every
  // cell, height() values a step.
  void run(int64_t first, int64_t steps, const double* above, double* below,
           double* tape = nullptr);

  // The state carried from one run to the next: the cells of the last step, then the cells above
  // them, from the step before.
  [[nodiscard]] std::span<double> state() { return {state_, static_cast<size_t>(2 * height())}; }

  // What a kernel is given.
  struct Run {
    const Grid& grid;
    Workspace& workspace;
    int64_t first;
    int64_t steps;
    const double* above;
    double* below;
    double* tape;
    // Whether the caller reads the tape. If not, it is only scratch space.
    bool record;
    // Whether some of the cells lie outside the band.
    bool crosses_band;
    int64_t first_row;
    double* state;
    // A step's worth of values for each channel, then one for the gaps if they vary.
    const double* row_points;
    // The points of b, as `depth` planes for each channel and for the gaps. Column q * depth + p is
    // at [p * plane_stride - q], so that one unaligned load gives a vector its columns.
    const double* column_planes;
    int64_t plane_stride;
  };
  struct Kernel {
    int64_t lanes;
    int64_t depth;
    void (*run)(const Run&);
  };

 private:
  // Positions fit 32 bits, where division is several times quicker.
  [[nodiscard]] int64_t blocks_in(int64_t count) const {
    return static_cast<uint32_t>(count) / static_cast<uint32_t>(depth_);
  }
  // The point beyond the grid's edges. Under haversine it is near b, since long chords are slower.
  [[nodiscard]] double filler(int64_t channel) const {
    return channel < std::ssize(near_place_) ? near_place_[channel] : 0;
  }
  void lay_out_columns();
  [[nodiscard]] bool crosses_band(int64_t first, int64_t steps) const;

  const Grid& grid_;
  Workspace& workspace_;
  Kernel kernel_;
  int64_t lanes_;
  int64_t depth_;
  int64_t channels_;
  int64_t plane_stride_;
  int64_t row_above_ = 0;
  std::array<double, 3> near_place_{};
  // One allocation, which matters to short series.
  Buffer<double> storage_;
  double* state_;
  double* tape_;
  double* row_points_;
  double* column_planes_;
};

// For the grid's measure and metric, and the instruction set in use.
Strip::Kernel strip_kernel(const Grid& grid);
// One with twice the lanes, if the grid's sums are exact in 32-bit integers.
std::optional<Strip::Kernel> integer_strip_kernel(const Grid& grid);

}  // namespace timewarp::sweep
