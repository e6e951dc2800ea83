#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "core/base/workspace.hpp"

// How far values lie outside their intervals, summed in float4 with SIMD.
namespace timewarp {

inline constexpr float kLargestFloat = std::numeric_limits<float>::max();

// The largest float4 that is not above a value of 0 or more.
inline float round_down(double value) {
  if (value >= kLargestFloat) return kLargestFloat;
  const auto nearest = static_cast<float>(value);
  return nearest > value ? std::nextafter(nearest, 0.0F) : nearest;
}

// An interval for each of `count` values.
struct Intervals {
  const float* lower = nullptr;
  const float* upper = nullptr;
  int64_t count = 0;
  bool squared = false;
  // No term counts for more.
  float cap = kLargestFloat;
};

// A sum is at most the true one times (1 + 2^-11.9), plus 2^-149 for each term.

// This many terms keep a float4 sum within that.
inline constexpr int64_t kLongestFloatSum = 4096;

// It is NaN or infinite if a value is, or if it overflows.
float short_excess(const float* values, const Intervals& intervals);

// For any number of finite values. A stretch that overflows counts for nothing.
double excess(const float* values, const Intervals& intervals, Workspace& workspace);

}  // namespace timewarp
