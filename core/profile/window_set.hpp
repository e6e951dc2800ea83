#pragma once

#include <cstdint>

#include "core/measures/znorm.hpp"
#include "core/profile/profile.hpp"

namespace timewarp::profile {

// For reports of progress.
inline double share_of(int64_t part, int64_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

// The windows of a series: their values as they are compared, and which of them may be paired. A
// window is known by its first point.
class WindowSet {
 public:
  // The series is at least as long as a window.
  WindowSet(const Problem& problem, Workspace& workspace);

  [[nodiscard]] const Series& series() const { return series_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] int64_t count() const { return roles_.size(); }
  [[nodiscard]] int64_t value_count() const { return options_.length * series_.coordinates; }

  // The window as znorm gives it, bit for bit, written to `room`. If windows are not normalised, it
  // is a slice of the series.
  Series values(int64_t window, float* room) const;
  // Only if windows are normalised. The deviation is 0 if the coordinate counts as constant.
  [[nodiscard]] const Moments& moments(int64_t window) const {
    return moments_[window * series_.coordinates];
  }
  // Whether normalising turns the window into zeros.
  [[nodiscard]] bool is_constant(int64_t window) const;

  // Whether the window gets a neighbour, and whether it may be one.
  [[nodiscard]] bool is_query(int64_t window) const { return (roles_[window] & kQuery) != 0; }
  [[nodiscard]] bool is_candidate(int64_t window) const {
    return (roles_[window] & kCandidate) != 0;
  }
  // For a query and a candidate.
  [[nodiscard]] bool may_pair(int64_t query, int64_t candidate) const {
    return query - candidate >= options_.exclusion ||
           (options_.past_only == 0 && candidate - query >= options_.exclusion);
  }
  // No window from this one on may be the query's neighbour.
  [[nodiscard]] int32_t partners_end(int64_t query) const {
    return static_cast<int32_t>(options_.past_only != 0 ? query - options_.exclusion + 1 : count());
  }
  // False if fewer than `rank` neighbours fit beside the query, whatever the values are.
  [[nodiscard]] bool has_room_for_neighbors(int64_t query) const;
  // Whether a window may have as its neighbour each window that may have it.
  [[nodiscard]] bool is_mutual() const {
    return options_.past_only == 0 && options_.baseline == Options::kNoBaseline;
  }

  // Takes both roles from every window that shares a point with this one.
  void remove_overlapping(int64_t window);

 private:
  enum Role : uint8_t { kQuery = 1, kCandidate = 2 };

  Series series_;
  Options options_;
  Workspace& workspace_;
  Buffer<uint8_t> roles_;
  Buffer<Moments> moments_;
};

}  // namespace timewarp::profile
