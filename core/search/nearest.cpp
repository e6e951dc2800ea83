#include "core/search/nearest.hpp"

#include <algorithm>
#include <array>

#include "core/methods.hpp"
#include "core/search/lanes.hpp"

namespace timewarp {
namespace {

constexpr int64_t kBatch = LaneFilter::kBatch;
// A small group is done before a batch would pay for its memory.
constexpr int64_t kComputedBeforeBatching = 16;
// For fewer rows, exact sweeps are quicker than one sweep of the lanes.
constexpr int64_t kFewestForLanes = 4;

}  // namespace

Screen& PreparedQuery::screen_for(const Grid& grid, Workspace& workspace) {
  if (grid.rows() == sieve_length_ || grid.a().empty() || grid.b().empty()) return screen_;
  sieve_ = {};
  sieve_length_ = 0;
  if (const Envelope* envelope = screen_.envelope(grid, workspace)) {
    sieve_ = Sieve(grid, *envelope);
    sieve_length_ = grid.rows();
  }
  return screen_;
}

Nearest::Nearest(Neighbors neighbors, const IdOrder& order, Workspace& batch_memory)
    : neighbors_(std::move(neighbors)),
      order_(order),
      batch_memory_(batch_memory),
      batch_ids_(neighbors_.home()) {}

void Nearest::set_query(std::shared_ptr<PreparedQuery> query, Workspace& workspace) {
  flush(workspace);
  prepared_ = std::move(query);
}

Neighbors& Nearest::neighbors(Workspace& workspace) {
  flush(workspace);
  return neighbors_;
}

void Nearest::add(std::string_view id, const Series& series, Workspace& workspace) {
  const Grid grid = prepared_->query().grid(series);
  if (neighbors_.limit() == kInfinity) return compute(id, grid, workspace);
  if (prepared_->screen_for(grid, workspace)
          .rules_out_quickly(grid, neighbors_.limit(), workspace)) {
    return;
  }
  add_sifted(id, series, workspace);
}

void Nearest::add_sifted(std::string_view id, const Series& series, Workspace& workspace) {
  if (!prepare_batch(series.length, workspace)) {
    return screen_and_compute(id, prepared_->query().grid(series), workspace);
  }
  std::copy_n(series.values, series.length, &batch_values_[std::ssize(batch_ids_) * series.length]);
  batch_ids_.emplace_back(id);
  if (std::ssize(batch_ids_) == kBatch) flush(workspace);
}

void Nearest::screen_and_compute(std::string_view id, const Grid& grid, Workspace& workspace) {
  Screen& screen = prepared_->screen_for(grid, workspace);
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
  if (length == batch_length_ && !batch_ids_.empty()) return true;
  if (computed_ < kComputedBeforeBatching || neighbors_.limit() == kInfinity ||
      !LaneFilter::takes(prepared_->query(), length)) {
    return false;
  }
  flush(workspace);
  if (batch_values_.size() < kBatch * length) {
    batch_values_ = {};
    if (kBatch * length * sizeof(float) > batch_memory_.available_bytes()) return false;
    batch_values_ = Buffer<float>(kBatch * length, batch_memory_);
  }
  batch_length_ = length;
  return true;
}

void Nearest::flush(Workspace& workspace) {
  const int64_t count = std::ssize(batch_ids_);
  if (count == 0) return;
  const Query& query = prepared_->query();
  std::array<const float*, kBatch> rows{};
  for (int64_t row = 0; row < count; ++row) rows[row] = &batch_values_[row * batch_length_];
  const auto grid_of = [&](int64_t row) { return query.grid({rows[row], batch_length_, 1}); };

  Screen& screen = prepared_->screen_for(grid_of(0), workspace);
  const bool use_lanes =
      count >= kFewestForLanes &&
      LaneFilter::bytes_needed(query, batch_length_) <= workspace.available_bytes();
  if (const Envelope* envelope = use_lanes ? screen.envelope(grid_of(0), workspace) : nullptr) {
    std::array<double, kBatch> bounds{};
    LaneFilter(query, *envelope, batch_length_, workspace)
        .bound({rows.data(), batch_ids_.size()}, neighbors_.limit(), bounds.data());
    // The most promising first, since each may lower the limit for the rest.
    for (int64_t left = count; left > 0; --left) {
      const int64_t row = std::min_element(bounds.begin(), bounds.begin() + count) - bounds.begin();
      if (bounds[row] > neighbors_.limit()) break;
      bounds[row] = kInfinity;
      compute(batch_ids_[row], grid_of(row), workspace);
    }
  } else {
    for (int64_t row = 0; row < count; ++row) {
      screen_and_compute(batch_ids_[row], grid_of(row), workspace);
    }
  }
  batch_ids_.clear();
}

}  // namespace timewarp
