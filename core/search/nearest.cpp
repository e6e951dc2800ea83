#include "core/search/nearest.hpp"

#include <algorithm>
#include <array>

#include "core/methods.hpp"

namespace timewarp {
namespace {

constexpr int64_t kLanes = LaneFilter::kBatch;
// Rows with like bounds can be given up at about the same point of a sweep, so a batch is sorted.
// Of many groups at once, only the first gets one this large.
constexpr int64_t kLargeBatch = 4 * kLanes;
// A small group is done before a batch would pay for its memory.
constexpr int64_t kComputedBeforeBatching = 16;
// For fewer rows, exact sweeps are quicker than one sweep of the lanes.
constexpr int64_t kFewestForLanes = 4;

}  // namespace

Nearest::Nearest(Neighbors neighbors, const IdOrder& order)
    : neighbors_(std::move(neighbors)), order_(order), batch_(neighbors_.home()) {}

void Nearest::set_query(std::shared_ptr<PreparedQuery> query, Workspace& batch_memory,
                        Workspace& workspace) {
  drop_query(workspace);
  prepared_ = std::move(query);
  batch_memory_ = &batch_memory;
}

void Nearest::drop_query(Workspace& workspace) {
  flush(workspace);
  prepared_ = nullptr;
  batch_values_ = {};
  batch_.shrink_to_fit();
}

Neighbors& Nearest::neighbors(Workspace& workspace) {
  flush(workspace);
  return neighbors_;
}

void Nearest::add(std::string_view id, const Series& series, Workspace& workspace) {
  const Grid grid = prepared_->query.grid(series);
  if (limit() == kInfinity) return compute(id, grid, workspace);
  const double bound = prepared_->screen.quick_bound(grid, limit(), workspace);
  if (bound <= limit()) add_bounded(id, series, bound, workspace);
}

void Nearest::add_bounded(std::string_view id, const Series& series, double bound,
                          Workspace& workspace) {
  if (!prepare_batch(series.length, workspace)) {
    return screen_and_compute(id, prepared_->query.grid(series), workspace);
  }
  const int64_t used = std::ssize(batch_) * series.length;
  float* copy = &batch_values_[used];
  std::copy_n(series.values, series.length, copy);
  batch_.push_back({bound, copy, std::pmr::string(id, batch_.get_allocator())});
  if (std::ssize(batch_) == kLargeBatch || used + 2 * series.length > batch_values_.size())
    flush(workspace);
}

void Nearest::screen_and_compute(std::string_view id, const Grid& grid, Workspace& workspace) {
  Screen& screen = prepared_->screen;
  if (!screen.rules_out_slowly(grid, neighbors_.limit(), workspace)) compute(id, grid, workspace);
}

void Nearest::compute(std::string_view id, const Grid& grid, Workspace& workspace) {
  ++computed_;
  if (const auto distance = distance_within(grid, neighbors_.limit(), workspace)) {
    neighbors_.offer(id, *distance, order_, workspace);
  }
}

// Whether the row may join the batch.
bool Nearest::prepare_batch(int64_t length, Workspace& workspace) {
  if (length == batch_length_ && !batch_.empty()) return true;
  if (computed_ < kComputedBeforeBatching || neighbors_.limit() == kInfinity ||
      !LaneFilter::takes(prepared_->query, length)) {
    return false;
  }
  flush(workspace);
  if (batch_values_.size() < kLanes * length) {
    batch_values_ = {};
    const int64_t size = length * (batch_memory_->used_bytes() == 0 ? kLargeBatch : kLanes);
    if (size * sizeof(float) > batch_memory_->available_bytes()) return false;
    batch_values_ = Buffer<float>(size, *batch_memory_);
  }
  batch_length_ = length;
  return true;
}

// The most promising rows go first, since each may lower the limit for the rest.
void Nearest::flush(Workspace& workspace) {
  if (batch_.empty()) return;
  std::array<Waiting*, kLargeBatch> storage{};
  std::span<Waiting*> rows(storage.data(), batch_.size());
  std::ranges::transform(batch_, rows.begin(), [](Waiting& row) { return &row; });
  std::ranges::sort(rows, {}, &Waiting::bound);

  const Query& query = prepared_->query;
  const Grid first = query.grid({rows.front()->values, batch_length_, 1});
  const Envelope* envelope = prepared_->screen.envelope(first, workspace);
  if (envelope != nullptr && std::ssize(rows) >= kFewestForLanes &&
      LaneFilter::bytes_needed(query, batch_length_) <= workspace.available_bytes() / 2) {
    LaneFilter filter(query, *envelope, batch_length_, workspace);
    while (!rows.empty() && rows.front()->bound <= limit()) {
      const size_t count = std::min<size_t>(kLanes, rows.size());
      filter_and_compute(rows.first(count), filter, workspace);
      rows = rows.subspan(count);
    }
  } else {
    for (const Waiting* row : rows) {
      screen_and_compute(row->id, query.grid({row->values, batch_length_, 1}), workspace);
    }
  }
  batch_.clear();
}

void Nearest::filter_and_compute(std::span<Waiting* const> rows, LaneFilter& filter,
                                 Workspace& workspace) {
  std::array<const float*, kLanes> values{};
  std::ranges::transform(rows, values.begin(), &Waiting::values);
  std::array<double, kLanes> storage{};
  const std::span<double> bounds(storage.data(), rows.size());
  filter.bound_coarsely({values.data(), rows.size()}, limit(), bounds.data());
  // The limit is finite, so this ends once all are done.
  for (auto least = std::ranges::min_element(bounds); *least <= limit();
       least = std::ranges::min_element(bounds)) {
    *least = kInfinity;
    const Waiting& row = *rows[least - bounds.begin()];
    compute(row.id, prepared_->query.grid({row.values, batch_length_, 1}), workspace);
  }
}

}  // namespace timewarp
