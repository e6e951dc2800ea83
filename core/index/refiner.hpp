#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/index/paa_envelope.hpp"
#include "core/index/quantised_keogh.hpp"
#include "core/index/store.hpp"
#include "core/search/cascade.hpp"

namespace timewarp::index {

// Raises the bounds of entries by their quantised series: first by a cheap LB_Keogh, and then
// through the cascade, for which this class is the BoxSource.
class Refiner final : private BoxSource {
 public:
  Refiner(const Query& query, const ScaledQuery& scaled, Workspace& workspace)
      : query_(scaled),
        workspace_(workspace),
        prepared_(query, workspace),
        cascade_(prepared_, workspace),
        candidates_(&workspace) {}

  // Whether `refine` can bound a row of this shape.
  [[nodiscard]] bool takes(Shape shape) const;

  // Reorders the entries. Their quantised series lie in `words`, which must be padded at the end by
  // the size of the longest. A bound that reaches `threshold` may be lower than it could be.
  void refine(std::span<Entry> entries, const uint32_t* words, double threshold);

 private:
  [[nodiscard]] const ScaledQuery& scaled_query() const override { return query_; }
  [[nodiscard]] int64_t points_per_box(const Candidate& candidate) const override;
  const float* boxes(std::span<const Candidate> batch) override;
  void bound_by_segments(std::span<Candidate> candidates, double threshold);
  void bound_by_points(std::span<Candidate> candidates, double threshold);
  QuantisedBatch interleaved(std::span<const Candidate> batch);

  const ScaledQuery& query_;
  Workspace& workspace_;
  PreparedQuery prepared_;
  Cascade cascade_;
  // Valid during `refine`. A candidate's tag is its index in `entries_`.
  std::span<const Entry> entries_;
  const uint32_t* stored_words_ = nullptr;
  std::pmr::vector<Candidate> candidates_;
  Buffer<int32_t> words_;
  Buffer<float> scratch_;
  std::optional<PaaEnvelope> envelope_;
  Shape envelope_shape_;
  std::optional<QuantisedKeogh> keogh_;
};

}  // namespace timewarp::index
