#pragma once

#include "core/base/series.hpp"
#include "core/base/workspace.hpp"

namespace timewarp {

// Writes the series with each coordinate brought to mean 0 and population deviation 1. A constant
// coordinate becomes zeros. Both sums run in order in float8, and each result is rounded once more
// to float4.
void znorm(const Series& series, float* out, Workspace& workspace);

// The same for finite float8 values.
void znorm(const double* values, int64_t length, int64_t coordinates, float* out,
           Workspace& workspace);

// What znorm finds of one coordinate.
struct Moments {
  // Of the values less the first of them.
  double mean;
  double deviation;
};

// The Moments of each coordinate of each window of `length` points, with znorm's bits.
void sliding_moments(const Series& series, int64_t length, Moments* out, Workspace& workspace);

// znorm from the Moments of each coordinate. A deviation of 0 gives zeros.
void znorm(const Series& series, const Moments* moments, float* out, Workspace& workspace);

}  // namespace timewarp
