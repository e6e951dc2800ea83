#include "core/search/nearest.hpp"

#include <algorithm>
#include <utility>

namespace timewarp {
namespace {

// Sorting several batches' rows together puts similar bounds in one batch. When many groups are
// open at once, only the first gets room for this many rows.
constexpr int64_t kMostWaiting = 4 * kBatch;
// A small group ends before a batch would be worth its memory.
constexpr int64_t kSurvivorsBeforeBatching = 16;

}  // namespace

Nearest::Nearest(Neighbors neighbors, const IdOrder& order)
    : neighbors_(std::move(neighbors)),
      order_(order),
      waiting_(&neighbors_.home()),
      waiting_ids_(&neighbors_.home()) {}

void Nearest::set_query(std::shared_ptr<PreparedQuery> query, Workspace& batch_memory,
                        Workspace& workspace) {
  drop_query(workspace);
  prepared_ = std::move(query);
  batch_memory_ = &batch_memory;
}

void Nearest::drop_query(Workspace& workspace) {
  flush(workspace);
  prepared_ = nullptr;
  waiting_values_ = {};
  waiting_.shrink_to_fit();
  waiting_ids_.shrink_to_fit();
}

Neighbors& Nearest::neighbors(Workspace& workspace) {
  flush(workspace);
  return neighbors_;
}

void Nearest::add(std::string_view id, const Series& series, Workspace& workspace) {
  const double bound = prepared_->quick_bound(series, threshold(), workspace);
  if (bound <= threshold()) add_bounded(id, series, bound, workspace);
}

void Nearest::add_bounded(std::string_view id, const Series& series, double bound,
                          Workspace& workspace) {
  if (!make_room(series, workspace)) {
    flush(workspace);
    passing_id_ = id;
    Candidate alone{bound, series, -1};
    return Cascade(*prepared_, workspace).run({&alone, 1}, *this);
  }
  Series kept = series;
  kept.values = &waiting_values_[values_used_];
  std::copy_n(series.values, series.value_count(), &waiting_values_[values_used_]);
  values_used_ += series.value_count();
  waiting_ids_.emplace_back(id);
  waiting_.push_back({bound, kept, std::ssize(waiting_)});
}

// Whether the row can be buffered for a later batch.
bool Nearest::make_room(const Series& series, Workspace& workspace) {
  const int64_t values = series.value_count();
  if (++survivors_ <= kSurvivorsBeforeBatching || threshold() == kInfinity || values == 0)
    return false;
  if (values_used_ + values <= waiting_values_.size() && std::ssize(waiting_) < kMostWaiting)
    return true;
  if (!InterSequenceBound::suits(prepared_->query(), series, workspace)) return false;
  flush(workspace);
  if (waiting_values_.size() >= kBatch * values) return true;
  waiting_values_ = {};
  const auto room = static_cast<int64_t>(batch_memory_->available_bytes() / sizeof(float) / values);
  if (room < kBatch) return false;
  waiting_values_.reserve(
      values * std::min(room, batch_memory_->used_bytes() == 0 ? kMostWaiting : kBatch),
      *batch_memory_);
  return true;
}

void Nearest::flush(Workspace& workspace) {
  if (!waiting_.empty()) Cascade(*prepared_, workspace).run(waiting_, *this);
  waiting_.clear();
  waiting_ids_.clear();
  values_used_ = 0;
}

void Nearest::take(int64_t tag, double distance) {
  neighbors_.offer(tag < 0 ? passing_id_ : waiting_ids_[tag], distance, order_, neighbors_.home());
}

}  // namespace timewarp
