#pragma once

#include "core/bounds/byte_screen.hpp"
#include "extension/executor/candidate_filter.hpp"

namespace timewarp::pg {

// A batch of a join's inner rows, small enough to stay in the cache while each query of a block
// meets it.
class InnerBatch {
 public:
  // All its memory is in `context`.
  InnerBatch(PlanNode& node, const PlanArguments& arguments, MemoryContext context);

  // Puts as many of the queries as it can into a screen, if that pays. Some may be null.
  void screen_for(std::span<const Query* const> queries);
  [[nodiscard]] bool screens(int64_t query) const { return screen_ && screen_places_[query] >= 0; }

  // Reads the child's next rows, for `pick_likely` if `for_likely` is set and otherwise for `pick`.
  // At the end it rescans the child and returns false.
  bool read(bool for_likely);
  [[nodiscard]] size_t size() const { return rows_.size(); }

  // Both functions return only rows that pass the filters, with the parameters' current values. The
  // rows last until the next call.

  // All that may be within the threshold.
  std::span<const CandidateRow> pick(int64_t query, double threshold, PairCounts& counts);
  // The rows whose unwarped distance to a screened query is among the least that `likeliest` has
  // seen. Their distances are added to `likeliest`.
  std::span<const CandidateRow> pick_likely(int64_t query, TopK<int32_t>& likeliest);

 private:
  bool passes_filters(const CandidateRow& row);

  PlanNode& node_;
  const PlanArguments& arguments_;
  MemoryContext rows_context_;
  LastingMemory memory_;
  bool child_has_ended_ = false;
  // Those in the screen come first.
  std::pmr::vector<CandidateRow> rows_;
  std::pmr::vector<CandidateRow> picked_;
  std::optional<ByteScreen> screen_;
  // The shape that all series in the screen share. It has no values.
  Series screened_shape_;
  // Each query's position in the screen, or -1.
  std::pmr::vector<int64_t> screen_places_;
};

}  // namespace timewarp::pg
