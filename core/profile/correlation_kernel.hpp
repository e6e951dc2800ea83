#pragma once

#include <array>
#include <cstdint>

#include "core/bounds/lane_job.hpp"

// The inner loop of correlations.cpp. A row is the earlier window of a pair, and a column the
// later.
namespace timewarp::profile {

// Each has an element for each window, and kBatch more.
struct CorrelationTerms {
  // A step onto the pair (i, j) adds half_change[i] * centred_sum[j] + centred_sum[i] *
  // half_change[j] to the covariance.
  const double* half_change;
  const double* centred_sum;
  // Turns a covariance into a correlation. It is NaN for a window that takes no part.
  const double* inverse_norm;
  // A pair matters to a window if its correlation is this or more.
  const double* least_wanted;
};

// kBatch neighbouring diagonals, one a lane.
struct DiagonalStrip {
  int64_t row;
  int64_t end_row;
  // Lane k has the column row + offset + k.
  int64_t offset;
  // Whether pairs matter to their rows too, and not just to their columns.
  bool serves_rows;
  PerLane<double> covariances;
};

// Sets the covariances of the strip's row from their definition. `values` starts at the first
// column, whose windows have these `firsts` and Moments::mean. `centred` is the row's window less
// its mean.
void start_strip(DiagonalStrip& strip, const float* values, const double* centred,
                 const PerLane<double>& firsts, const PerLane<double>& means, int64_t length);

// Moves on to the next row that has a pair that matters, and returns the lanes of such pairs as
// bits. Returns 0 once it has passed the last row.
uint32_t advance_strip(DiagonalStrip& strip, const CorrelationTerms& terms);

}  // namespace timewarp::profile
