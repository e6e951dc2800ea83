#pragma once

#include "core/index/outline.hpp"
#include "core/index/scaled_query.hpp"
#include "core/index/summary.hpp"

// Bounds from the range and the mean of each segment of a row, in one coordinate. The sums are for
// the outline's margin, and one that reaches `limit` may be cut short. Each function treats every
// lane as if it had the outline's shape, and returns the lanes whose result is under the limit.
namespace timewarp::index {

SlotMask sum_summaries(const Group& group, const ScaledQuery& query, const Outline& outline,
                       float limit, PerSlot<float>& sums);

// How unlike the query each row looks. This is a guess, and bounds nothing.
SlotMask guess_summaries(const Group& group, const ScaledQuery& query, const Outline& outline,
                         float limit, PerSlot<float>& guesses);

// Fine copies of one shape, read as segments of one word each.
struct CopySegments {
  static constexpr int64_t kPoints = 4;
  // The floats of scratch for each segment.
  static constexpr int64_t kScratch = 2 * kGroupSize;

  Shape shape;
  const uint32_t* words;
  PerSlot<int32_t> first_word;
  float* scratch;
};

SlotMask sum_copy_segments(const CopySegments& copies, const ScaledQuery& query,
                           const Outline& outline, float limit, PerSlot<float>& sums);

}  // namespace timewarp::index
