#pragma once

#include "core/bounds/lane_job.hpp"
#include "core/index/dequantise.hpp"
#include "core/index/paa_envelope.hpp"

// LB_Improved (Lemire, 2009) from the range and the mean of each segment of a row, in one
// coordinate, with one row a lane. The sums are for the envelope's margin, and one that reaches
// `limit` may be cut short. Each function treats every lane as if it had the envelope's shape, and
// returns the lanes whose result is under the limit.
namespace timewarp::index {

SlotMask sum_summaries(const SummaryGroup& group, const ScaledQuery& query,
                       const PaaEnvelope& envelope, float limit, PerLane<float>& sums);

// How unlike the query each row looks. This is a guess, and bounds nothing.
SlotMask guess_summaries(const SummaryGroup& group, const ScaledQuery& query,
                         const PaaEnvelope& envelope, float limit, PerLane<float>& guesses);

// A segment of a fine quantised series is one word.
inline constexpr int64_t kPointsPerWord = 4;

// `scratch` has room for a box for each segment.
SlotMask sum_quantised(const QuantisedBatch& batch, const ScaledQuery& query,
                       const PaaEnvelope& envelope, float limit, float* scratch,
                       PerLane<float>& sums);

}  // namespace timewarp::index
