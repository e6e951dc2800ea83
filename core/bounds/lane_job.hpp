#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/bounds/scaled_query.hpp"

// Between InterSequenceSweep and its kernels. Rows follow the batch's series, and columns follow
// the query.
namespace timewarp {

// So many series fill the lanes on every instruction set. Narrower vectors take several passes.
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
  // Rows between two chances to give up.
  static constexpr int64_t kStage = 8;

  // Null in float8, which is exact and needs no scale.
  const ScaledQuery* query;
  // It holds every lane's, and its rows are points.
  Window window;
  // Of each lane that is used, ascending. In the last two fields a row is a box, which may be a
  // block.
  std::span<const int32_t> rows;
  int64_t points_per_box = 1;
  // For each row and coordinate, kBatch lows and then kBatch highs; or just kBatch points.
  const T* boxes = nullptr;
  bool are_points = false;

  // The query. In float8 each lane has its own, laid out like the points.
  const T* columns = nullptr;
  Numbers<T> numbers = {};
  // For LB_Keogh, if the measure allows it: the query's envelope, and ScaledQuery's two numbers.
  const T* lower = nullptr;
  const T* upper = nullptr;
  T least_weight = 1;
  T cap = 0;
  // If gaps vary: one for each row, and one for each column.
  const Gap<PerLane<T>>* row_gaps = nullptr;
  const Gap<T>* column_gaps = nullptr;

  // The sweep may stop once every lane has reached its threshold.
  PerLane<T> thresholds = {};
  T* scratch = nullptr;

  static int64_t scratch_size(int64_t rows, int64_t columns) {
    return (columns + 1 + rows / kStage + 1) * kBatch;
  }
};

// How scaled values become 16-bit integers: (value - centre) * factor, kept within kLargest.
struct IntegerScale {
  // No difference overflows.
  static constexpr float kLargest = 16383;

  float centre = 0;
  float factor = 0;
};

template <class T>
using LaneKernel = PerLane<T> (*)(const LaneJob<T>&, Workspace&);

struct LaneKernels {
  // Writes word k of each of the arrays to out[k * kBatch + lane], for the first `count` of 32
  // bits.
  void (*transpose)(const PerLane<const void*>& arrays, int64_t count, void* out);
  // Multiplies whole batches by `scale`, and moves what is then too large towards 0.
  void (*scale_points)(float* values, int64_t count, float scale);
  // To the nearest integers.
  void (*round_values)(const float* values, int64_t count, IntegerScale scale, int16_t* out);
  // Each box grows by enough for its own rounding and for that of the query.
  void (*round_boxes)(const LaneJob<float>& job, IntegerScale scale, int16_t* out);
  // Charges each row its distance to one box.
  void (*charge_distances)(const LaneJob<float>& job, const float* lower, const float* upper,
                           Gap<PerLane<float>>* out, Workspace& workspace);
  LaneKernel<float> (*float_kernel)(const LaneJob<float>& job);
  // For the line, without squares. Null if there is none for the measure.
  LaneKernel<int16_t> (*integer_kernel)(const Measure& measure, bool points);
  // For pairs of points on the line. Null if there is none for the measure.
  LaneKernel<double> (*exact_kernel)(const Measure& measure, bool squared);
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
