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

}  // namespace timewarp
