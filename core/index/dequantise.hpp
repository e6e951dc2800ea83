#pragma once

#include "core/index/quantised.hpp"

namespace timewarp::index {

// Quantised series with their words transposed: word k of a lane is at [k * kBatch + lane].
struct QuantisedBatch {
  // That of the longest. All have blocks of one size.
  Shape shape;
  const int32_t* words;
};

// How many rows of boxes that writes. Those past a series' end mean nothing.
inline int64_t dequantised_rows(const QuantisedLayout& layout) {
  return layout.chunks * 2 * (layout.fine ? layout.block : 1);
}

// Writes a box for each point, or each block, as LaneSweep takes them.
void dequantise(const QuantisedBatch& batch, const ScaledQuery& query, float* boxes);

}  // namespace timewarp::index
