#include "extension/index/bounded_scan.hpp"

#include <utility>

namespace timewarp::pg {

ScanBound* ScanBound::active = nullptr;

void BoundedScan::begin(Phase phase) {
  phase_ = phase;
  // With an empty query the scan reads only the summaries.
  const Query query = phase == Phase::kNearQuery ? *bound_.query() : Query();
  rows_.emplace(store_, query.series, query.comparison,
                phase == Phase::kNearQuery ? bound_.rows_to_guess() : 0, workspace_);
}

bool BoundedScan::is_wanted(int64_t position) const {
  // A prime, so that a filter on a column that repeats with the rows' order does not miss them all.
  constexpr int64_t kSampleStride = 61;
  return !returned_.contains(position) &&
         (phase_ != Phase::kSample || position % kSampleStride == 0);
}

std::optional<index::FoundRow> BoundedScan::next() {
  if (phase_ != Phase::kNearQuery && bound_.query() != nullptr) begin(Phase::kNearQuery);
  if (!rows_) begin(Phase::kSample);
  for (;;) {
    const std::optional<index::FoundRow> found = rows_->next(bound_.threshold());
    const index::EntryCounts counts = std::exchange(rows_->counts(), {});
    if (phase_ == Phase::kNearQuery) bound_.entries += counts;
    if (!found && phase_ != Phase::kSample) return std::nullopt;
    if (!found) {
      begin(Phase::kEveryRow);
    } else if (is_wanted(found->position)) {
      if (phase_ != Phase::kNearQuery) returned_.add(found->position);
      ++bound_.rows_returned;
      return found;
    }
  }
}

}  // namespace timewarp::pg
