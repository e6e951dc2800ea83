#pragma once

#include <cstdint>
#include <span>

#include "core/profile/ranked_neighbors.hpp"
#include "core/profile/window_set.hpp"
#include "core/search/pairs.hpp"

namespace timewarp::profile {

// For each window, an upper bound of the distance to its neighbour. Under rank 1 that is the
// nearest candidate so far.
class UpperBounds {
 public:
  // In `comparison`, a candidate is `a` and the window is `b`.
  UpperBounds(const WindowSet& windows, const Comparison& comparison, Workspace& workspace);

  [[nodiscard]] const Partner& operator[](int64_t window) const { return bounds_[window]; }
  Partner& operator[](int64_t window) { return bounds_[window]; }
  // Whether each of a pair of windows is a candidate for the other, at one distance and rank 1.
  [[nodiscard]] bool is_symmetric() const { return is_symmetric_; }

  // Under rank 1, takes the distance of a window and a candidate.
  void offer(int64_t window, Partner candidate);
  // The same for a pair whose distance is not yet known.
  void measure(int64_t window, int32_t candidate);
  // The same for up to kBatch pairs at once, which is quicker. It ignores their `distance`.
  void measure(std::span<const Pair> pairs);
  // Only the distances of such pairs.
  PerLane<double> distances(std::span<const Pair> batch);

  // If two windows are alike, so are the two that start a point later or earlier. So this moves the
  // window and its witnesses along together, for as long as that lowers the bounds that it passes.
  void slide(int64_t window, std::span<const Partner> witnesses);

 private:
  // Takes the shifts from `from` on in one direction. Returns whether to go on.
  bool slide_batch(int64_t window, std::span<const Partner> witnesses, int64_t from, int direction);

  const WindowSet& windows_;
  const Comparison& comparison_;
  Workspace& workspace_;
  bool is_symmetric_;
  Buffer<Partner> bounds_;
  // A batch of pairs if PairLanes takes them, and otherwise one pair.
  bool uses_lanes_;
  Buffer<float> room_;
  PairLanes lanes_;
};

}  // namespace timewarp::profile
