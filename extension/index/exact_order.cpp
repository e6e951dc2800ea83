#include <algorithm>
#include <functional>
#include <stdexcept>
#include <utility>

#include "core/exact/methods.hpp"
#include "extension/index/exact_order.hpp"
#include "extension/index/pages.hpp"

namespace timewarp::pg {

std::optional<index::Address> ExactOrder::next() {
  for (;;) {
    if (!upcoming_) upcoming_ = rows_.next();
    if (nearest_is_settled()) {
      std::ranges::pop_heap(waiting_, std::greater());
      const index::Address row = waiting_.back().row;
      waiting_.pop_back();
      return row;
    }
    const std::optional<index::FoundRow> candidate = std::exchange(upcoming_, std::nullopt);
    if (!candidate) return std::nullopt;
    if (candidate->bound == index::kNullBound || !measure(*candidate)) {
      return candidate->row;
    }
  }
}

bool ExactOrder::nearest_is_settled() const {
  if (waiting_.empty()) return false;
  if (!upcoming_ || upcoming_->bound == index::kNullBound) return true;
  const double nearest = waiting_.front().distances.front();
  // With several sort keys the bound must be strictly greater: a row not yet read may tie on the
  // first key, and sort earlier by a later key.
  return keys_.size() == 1 ? nearest <= upcoming_->bound : nearest < upcoming_->bound;
}

bool ExactOrder::measure(const index::FoundRow& candidate) {
  Measured measured{std::pmr::vector<double>(keys_.size(), &workspace_), candidate.row};
  // A new Call has the same memory limit as the SQL function that will compute the sort key, so the
  // same rows exceed the limit here as there.
  Call call;
  call.host().poll();
  const std::optional<NullableDatum> series =
      call_server([&] { return table_.read(to_tid(candidate.row)); });
  bool failed = false;
  try {
    for (size_t k = 0; series && !series->isnull && k < keys_.size(); ++k) {
      measured.distances[k] = distance(keys_[k].grid(call, series->value), call.workspace());
    }
  } catch (const Error&) {
    failed = true;
  }
  call_server([this] { table_.release(); });
  if (failed || !series) return !failed;

  if (series->isnull || measured.distances.front() < candidate.bound) {
    throw std::runtime_error("a timewarp index does not match its table; please REINDEX it");
  }
  waiting_.push_back(std::move(measured));
  std::ranges::push_heap(waiting_, std::greater());
  return true;
}

}  // namespace timewarp::pg
