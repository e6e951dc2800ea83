#pragma once

#include <cfloat>
#include <cstdint>

#include "core/base/workspace.hpp"

// The inner loop of LB_Keogh for one series: how far its values lie outside their intervals, summed
// in float4, a vector of consecutive values at a time. This reads a row where it lies, so it is the
// first step for most rows, and the inter-sequence sweep's own LB_Keogh comes only after a
// transposition.
namespace timewarp {

// An interval for each of `count` values.
struct Intervals {
  const float* lower = nullptr;
  const float* upper = nullptr;
  int64_t count = 0;
  bool squared = false;
  // No term counts for more.
  float cap = FLT_MAX;
};

// No float4 sum has more terms, which keeps its margin small.
inline constexpr int64_t kLongestFloatSum = 4096;

// It is NaN or infinite if a value is, or if it overflows.
float short_excess(const float* values, const Intervals& intervals);

// For any number of finite values. A stretch that overflows counts for nothing.
double excess(const float* values, const Intervals& intervals, Workspace& workspace);

}  // namespace timewarp
