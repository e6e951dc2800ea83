#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "core/base/series.hpp"
#include "core/index/ruler.hpp"
#include "core/index/summary.hpp"

// The large part of an index entry: a box around each point. This is a stored format.
namespace timewarp::index {

inline constexpr int64_t kMaxCopyWords = 2000;
// A copy leaves out the coordinates after these.
inline constexpr int64_t kMaxKeptCoordinates = 256;

// A copy is 32-bit words: a ruler for each kept coordinate, then chunks. For each kept coordinate,
// a chunk has one word that gives the cells spanned by two blocks of points, as the bytes (first
// cell, count - 1) twice over, from the low end.
//
// A fine copy has blocks of 8 points. Four more words follow, with a byte for each point: which
// 256th of its block's span holds it. A series too large for that gets a coarse copy, which has
// longer blocks and nothing for single points.
struct CopyLayout {
  static constexpr int64_t kFineBlock = 8;
  static constexpr int64_t kFineWords = 5;

  // For a series that is not empty.
  CopyLayout(int64_t length, int64_t coordinates);

  [[nodiscard]] int64_t words() const { return chunk_start(chunks, 0); }
  [[nodiscard]] int64_t chunk_start(int64_t chunk, int64_t coordinate) const {
    return kept + (chunk * kept + coordinate) * (fine ? kFineWords : 1);
  }
  [[nodiscard]] int64_t points_per_box() const { return fine ? 1 : block; }

  int64_t kept;
  bool fine = true;
  int64_t block = kFineBlock;
  int64_t chunks;
};

// NULL and empty series have no copy.
inline int64_t copy_words(Shape shape) {
  return shape.length > 0 ? CopyLayout(shape.length, shape.coordinates).words() : 0;
}

// Both ends count.
struct Interval {
  float low;
  float high;
};

// What a copy knows of one value.
Interval read_value(const uint32_t* copy, const CopyLayout& layout, int64_t point,
                    int64_t coordinate);

// Makes the index entry for a validated series. It fills copy_words(shape) words of `copy`.
Summary encode(const Series& series, std::span<uint32_t, kMaxCopyWords> copy, Workspace& workspace);

}  // namespace timewarp::index
