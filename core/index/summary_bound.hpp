#pragma once

#include "core/index/outline.hpp"
#include "core/index/scaled_query.hpp"
#include "core/index/summary.hpp"

// Both functions treat every slot as if it had the outline's shape, and return the slots whose
// result is under `limit`.
namespace timewarp::index {

// Sums that the outline's margin turns into lower bounds. One that reaches the limit may be cut
// short.
SlotMask sum_summaries(const Group& group, const ScaledQuery& query, const Outline& outline,
                       float limit, PerSlot<float>& sums);

// How unlike the query each row looks. This is a guess, and bounds nothing.
SlotMask guess_summaries(const Group& group, const ScaledQuery& query, const Outline& outline,
                         float limit, PerSlot<float>& guesses);

}  // namespace timewarp::index
