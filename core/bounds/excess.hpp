#pragma once

#include <cfloat>
#include <cstdint>

#include "core/base/workspace.hpp"
#include "core/measures/metric.hpp"

// The inner loop of LB_Keogh for one series: how far its values lie outside their intervals, summed
// in float4, a vector of consecutive values at a time. It reads a row in place, so it is the first
// step for most rows. The inter-sequence sweep's own LB_Keogh needs the rows transposed.
namespace timewarp {

// An interval for each of `count` values.
struct Intervals {
  const float* lower = nullptr;
  const float* upper = nullptr;
  int64_t count = 0;
  bool squared = false;
  // Each term is capped at this.
  float cap = FLT_MAX;
  // If over 1, a term is that of a whole point with so many values, under `metric`.
  int64_t coordinates = 1;
  MetricKind metric = MetricKind::kL1;
};

// No float4 sum has more terms, which keeps its margin small.
inline constexpr int64_t kLongestFloatSum = 4096;

// The sum is NaN or infinite if a value is, or if it overflows.
float short_excess(const float* values, const Intervals& intervals);

// For any number of finite values, summed in pieces. A piece that overflows is left out. It ignores
// `coordinates`: each value is its own term.
double excess(const float* values, const Intervals& intervals, Workspace& workspace);

}  // namespace timewarp
