#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/bounds/inter_sequence.hpp"
#include "core/index/paa_envelope.hpp"
#include "core/index/quantised.hpp"
#include "core/index/store.hpp"

namespace timewarp::index {

// Raises the bounds of entries by their quantised series, a batch at a time: first by short
// segments, which is cheap, and then by the inter-sequence sweep.
class Refiner {
 public:
  Refiner(const ScaledQuery& query, Workspace& workspace);

  // Whether it can do anything for a row of this shape.
  [[nodiscard]] bool takes(Shape shape) const;

  // Reorders the entries, whose quantised series lie in `words`. As many words as the longest has
  // must follow the last. A bound that reaches `threshold` may be left lower than it could be.
  void refine(std::span<Entry> entries, const uint32_t* words, double threshold);

 private:
  void bound_by_segments(std::span<Entry> entries, const uint32_t* words, double threshold);
  void sweep(std::span<Entry> entries, const uint32_t* words, double threshold);
  QuantisedBatch transposed(std::span<const Entry> batch, const uint32_t* words);

  const ScaledQuery& query_;
  Workspace& workspace_;
  std::optional<InterSequenceSweep> lanes_;
  Buffer<int32_t> words_;
  Buffer<float> scratch_;
  std::optional<PaaEnvelope> envelope_;
  Shape envelope_shape_;
};

}  // namespace timewarp::index
