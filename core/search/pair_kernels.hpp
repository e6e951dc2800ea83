#pragma once

#include "core/bounds/lane_job.hpp"

// The interface between PairLanes and its kernels.
namespace timewarp {

struct PairKernel {
  // If gaps vary, the job's window is the corridor.
  LaneKernel<double> sweep = nullptr;
  // Writes the `gap` of each of `count` interleaved univariate points. Null unless gaps vary.
  void (*write_gaps)(const Parameters& given, const float* points, int64_t count,
                     double* out) = nullptr;
};

// For univariate series, and the instruction set in use. `sweep` is null if there is no kernel.
PairKernel pair_kernel(const Comparison& comparison);

}  // namespace timewarp
