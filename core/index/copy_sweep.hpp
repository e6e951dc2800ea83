#pragma once

#include <cstdint>

#include "core/index/copy.hpp"
#include "core/index/scaled_query.hpp"

namespace timewarp::index {

// Copies with boxes of one size, to be swept together. Unused lanes repeat a used one.
struct CopyBatch {
  // That of the longest.
  CopyLayout layout;
  // Holds every lane's band.
  Diagonals band;
  const uint32_t* words = nullptr;
  PerSlot<int32_t> first_word{};
  PerSlot<int32_t> last_word{};
  // Ascending.
  PerSlot<int32_t> boxes{};
  // The sweep may stop once every lane has reached its limit.
  PerSlot<float> limits{};
  // For fine copies: the query's range opposite each box and coordinate.
  const Interval* envelope = nullptr;
  // With a gap slope: a vector of charges and a vector of credits for each box.
  const float* gaps = nullptr;
};

// How many copies a batch holds on the current instruction set.
int64_t copy_lanes();

// The vector-aligned floats that sweep_copies needs.
int64_t copy_scratch_size(const CopyBatch& batch, const ScaledQuery& query, int64_t lanes);

// The measure's recurrence between the query and each copy's boxes, as sums for a Margin.
PerSlot<float> sweep_copies(const CopyBatch& batch, const ScaledQuery& query, float* scratch,
                            Workspace& workspace);

}  // namespace timewarp::index
