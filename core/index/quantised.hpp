#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "core/bounds/scaled_query.hpp"
#include "core/index/quantiser.hpp"
#include "core/index/summary.hpp"

// The large part of an index entry: a box around each point. This is a stored format.
namespace timewarp::index {

inline constexpr int64_t kMaxQuantisedWords = 2000;

// A quantised series is 32-bit words: a quantiser for each kept coordinate, then chunks. For each
// kept coordinate, a chunk has one word that gives the cells spanned by two blocks of points, as
// the bytes (first cell, count - 1) twice over, from the low end.
//
// A fine quantised series has blocks of 8 points. Four more words follow, with a byte for each
// point: which 256th of its block's span holds it. A series too large for that gets a coarse
// quantised series, which has longer blocks and nothing for single points.
struct QuantisedLayout {
  static constexpr int64_t kFineBlock = 8;
  static constexpr int64_t kFineWords = 5;

  // For a series that is not empty.
  QuantisedLayout(int64_t length, int64_t coordinates);

  [[nodiscard]] int64_t words() const { return chunk_start(chunks, 0); }
  [[nodiscard]] int64_t chunk_start(int64_t chunk, int64_t coordinate) const {
    return kept + (chunk * kept + coordinate) * (fine ? kFineWords : 1);
  }
  [[nodiscard]] int64_t points_per_box() const { return fine ? 1 : block; }
  // Includes the boxes that pad the last chunk.
  [[nodiscard]] int64_t boxes() const { return chunks * 2 * block / points_per_box(); }

  int64_t kept;
  bool fine = true;
  int64_t block = kFineBlock;
  int64_t chunks;
};

// NULL and empty series have no quantised series.
inline int64_t quantised_words(Shape shape) {
  return shape.length > 0 ? QuantisedLayout(shape.length, shape.coordinates).words() : 0;
}

// Makes the index entry for a validated series. It fills quantised_words(shape) words of
// `quantised`.
Summary encode(const Series& series, std::span<uint32_t, kMaxQuantisedWords> quantised,
               Workspace& workspace);

// Quantised series with their words transposed: word k of a lane is at [k * kBatch + lane].
struct QuantisedBatch {
  // The shape of the longest series. All have blocks of one size.
  Shape shape;
  const int32_t* words;
};

// Writes a box for each point, or each block, as InterSequenceSweep takes them.
void dequantise(const QuantisedBatch& batch, const ScaledQuery& query, float* boxes);

}  // namespace timewarp::index
