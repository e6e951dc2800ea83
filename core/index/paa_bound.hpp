#pragma once

#include "core/bounds/lane_job.hpp"
#include "core/index/paa_envelope.hpp"
#include "core/index/quantised.hpp"

// LB_Improved (Lemire, 2009) from the range and the mean of each segment of a row, in one
// coordinate, with one row a lane. The envelope's margin turns a sum into a bound. A sum may stop
// once it reaches `threshold`. Each function treats every lane as if it had the envelope's shape,
// and returns the lanes whose result is under the threshold.
namespace timewarp::index {

// A segment of a fine quantised series is one word.
inline constexpr int64_t kPointsPerWord = 4;

struct PaaKernels {
  template <class Rows, class... More>
  using Sum = SlotMask (*)(const Rows& rows, const ScaledQuery& query, const PaaEnvelope& envelope,
                           float threshold, PerLane<float>& sums, More...);

  Sum<SummaryGroup> sum_summaries;
  // A rough distance of each row from the query. It is not a bound.
  Sum<SummaryGroup> guess_summaries;
  // It also takes scratch space for a box for each segment.
  Sum<QuantisedBatch, float*> sum_quantised;
};

// For the instruction set in use.
const PaaKernels& paa_kernels();

}  // namespace timewarp::index
