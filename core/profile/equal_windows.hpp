#pragma once

#include <cstdint>
#include <span>

#include "core/profile/window_set.hpp"

namespace timewarp::profile {

// Groups the candidates that have the same values once they are normalised, as on flat stretches
// and in exactly periodic series. No bound can separate windows that tie, so without the groups
// each of them would need its own exact distance.
class EqualWindows {
 public:
  EqualWindows(const WindowSet& windows, Workspace& workspace);

  // Groups count from 0.
  [[nodiscard]] int64_t count() const { return count_; }
  [[nodiscard]] int64_t member_count() const { return members_.size(); }
  // In ascending order.
  [[nodiscard]] std::span<const int32_t> members(int64_t group) const {
    return members_.span().subspan(starts_[group], starts_[group + 1] - starts_[group]);
  }
  // Of a candidate.
  [[nodiscard]] int32_t group_of(int64_t window) const { return groups_[window]; }

  // The group's earliest member from `from` on that the query may have as its neighbour, or
  // Pair::kNone.
  [[nodiscard]] int32_t next_partner(int64_t query, int64_t group, int64_t from = 0) const;

 private:
  void assign_groups();

  const WindowSet& windows_;
  Workspace& workspace_;
  int64_t count_ = 0;
  Buffer<int32_t> groups_;
  Buffer<int32_t> starts_;
  Buffer<int32_t> members_;
};

}  // namespace timewarp::profile
