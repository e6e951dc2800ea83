#pragma once

#include <cstdint>

#include "core/index/quantised.hpp"

namespace timewarp::index {

// LB_Keogh over all coordinates of one fine quantised series, read where it lies. Summaries and
// segments describe a single coordinate, and so rule out few multivariate rows. This takes a
// fraction of the time of laying a row out for the inter-sequence sweep.
class QuantisedKeogh {
 public:
  static bool suits(const ScaledQuery& query, Shape shape, const Workspace& workspace);

  // For rows of this length. The query must outlast it.
  QuantisedKeogh(const ScaledQuery& query, int64_t length, Workspace& workspace);

  [[nodiscard]] int64_t length() const { return length_; }
  [[nodiscard]] const Margin& margin() const { return margin_; }
  // It may stop once the sum has reached `enough`. It may read up to 15 words past the series, so
  // the buffer must be padded.
  [[nodiscard]] float sum(const uint32_t* words, float enough) const;

  // What a kernel is given.
  struct Job {
    const ScaledQuery& query;
    const QuantisedLayout& layout;
    // For each chunk and coordinate, the lows and then the highs of its points.
    const float* envelope;
    const uint32_t* words;
    float cap;
    float enough;
  };
  static constexpr int64_t kChunkPoints = 2 * QuantisedLayout::kFineBlock;

 private:
  const ScaledQuery& query_;
  int64_t length_;
  QuantisedLayout layout_;
  Buffer<float> envelope_;
  Margin margin_;
  float cap_;
};

}  // namespace timewarp::index
