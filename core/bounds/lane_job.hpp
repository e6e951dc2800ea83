#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/bounds/scaled_query.hpp"

// The interface between InterSequenceSweep and its kernels. Rows follow the batch's series, and
// columns follow the query.
namespace timewarp {

// The series in a batch: enough to fill the widest vectors. Narrower ones take several passes.
inline constexpr int64_t kBatch = 16;
template <class T>
using PerLane = std::array<T, kBatch>;

// A gap's cost as two numbers that are never negative: it is `charge` - `credit`.
template <class T>
struct Gap {
  T charge;
  T credit;
};

// One sweep, in numbers of type T.
template <class T>
struct LaneJob {
  // The rows between two checks for early abandoning.
  static constexpr int64_t kStage = 8;

  // Null in float8, which is exact and needs no scale.
  const ScaledQuery* query;
  // The union of the lanes' warping windows. Its rows are points, even if the boxes are blocks.
  Window window;
  // The number of rows of each used lane, ascending. Here and in `boxes`, a row is one box, which
  // may hold a block of points.
  std::span<const int32_t> rows;
  int64_t points_per_box = 1;
  // For each row and coordinate, kBatch lows and then kBatch highs; or just kBatch points.
  const T* boxes = nullptr;
  bool are_points = false;

  // The query. In float8 each lane has its own, laid out like the points.
  const T* columns = nullptr;
  Numbers<T> numbers = {};
  // For LB_Keogh, if the measure allows it: the query's envelope, least weight and cap.
  const T* lower = nullptr;
  const T* upper = nullptr;
  T least_weight = 1;
  T cap = 0;
  // If gaps vary: one for each row, and one for each column.
  const Gap<PerLane<T>>* row_gaps = nullptr;
  const Gap<T>* column_gaps = nullptr;
  // In float8 only, instead of row_gaps and column_gaps: each point's `gap`, laid out like the
  // points.
  const T* exact_row_gaps = nullptr;
  const T* exact_column_gaps = nullptr;
  // If there are exact gaps: for each diagonal from the lowest on, infinity if its points may not
  // be paired, and else 0.
  const T* floors = nullptr;
  // Likewise, each diagonal's |i - j|.
  const T* offsets = nullptr;

  // The sweep may stop once every lane has reached its threshold.
  PerLane<T> thresholds = {};
  T* scratch = nullptr;

  static int64_t scratch_size(int64_t rows, int64_t columns) {
    return (columns + 1 + rows / kStage + 1) * kBatch;
  }
};

// How scaled values become 16-bit integers: (value - centre) * factor, kept within kLargest.
struct IntegerScale {
  // Small enough that no difference overflows.
  static constexpr float kLargest = 16383;

  float centre = 0;
  float factor = 0;
};

template <class T>
using LaneKernel = PerLane<T> (*)(const LaneJob<T>&, Workspace&);

struct LaneKernels {
  // Writes 32-bit word k of each array to out[k * kBatch + lane], for the first `count` words.
  void (*transpose)(const PerLane<const void*>& arrays, int64_t count, void* out);
  // Multiplies whole batches by `scale`, and moves what is then too large towards 0.
  void (*scale_points)(float* values, int64_t count, float scale);
  // To the nearest integers.
  void (*round_values)(const float* values, int64_t count, IntegerScale scale, int16_t* out);
  // Widens each box by enough to cover its own rounding and the query's.
  void (*round_boxes)(const LaneJob<float>& job, IntegerScale scale, int16_t* out);
  // Sets each row's gap charge to its distance from the box [lower, upper].
  void (*charge_distances)(const LaneJob<float>& job, const float* lower, const float* upper,
                           Gap<PerLane<float>>* out, Workspace& workspace);
  LaneKernel<float> (*float_kernel)(const LaneJob<float>& job);
  // For univariate series under l1. Null if there is none for the measure.
  LaneKernel<int16_t> (*integer_kernel)(const Measure& measure, bool points);
  void (*widen)(const float* values, int64_t count, double* out);
};

// For the instruction set in use.
const LaneKernels& lane_kernels();

// Writes value k of each series to out[k * kBatch + lane], for the first `count` values. A series
// that is shorter is padded with 0.
void interleave(std::span<const Series> batch, int64_t count, float* out);
// The same in float8, into `out`. It goes through `scratch`.
const double* interleave(std::span<const Series> batch, int64_t count, Buffer<float>& scratch,
                         Buffer<double>& out, Workspace& workspace);

}  // namespace timewarp
