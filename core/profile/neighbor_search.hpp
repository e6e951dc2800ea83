#pragma once

#include <cstdint>
#include <optional>

#include "core/profile/equal_windows.hpp"
#include "core/profile/kd_tree.hpp"
#include "core/profile/upper_bounds.hpp"
#include "core/search/cascade.hpp"

namespace timewarp::profile {

// Finds the neighbours of windows, as far as it is asked to. For one window at a time, the k-d tree
// is the source of candidates, and this class is the cascade's collector.
class NeighborSearch final : private Collector {
 public:
  // In `comparison`, a candidate is `a` and the window is `b`.
  NeighborSearch(const WindowSet& windows, const Comparison& comparison, Workspace& workspace);

  [[nodiscard]] UpperBounds& bounds() { return bounds_; }
  [[nodiscard]] const EqualWindows& groups() const { return groups_; }
  // It is built when it is first needed.
  const KdTree& tree();
  // Whether the window's bound is its neighbour, or shows that it has none.
  [[nodiscard]] bool is_complete(int64_t window) const { return leaves_done_[window] == kComplete; }
  void set_complete(int64_t window) { leaves_done_[window] = kComplete; }

  // Goes on with the window's scan until it is complete, or its bound is under `level`.
  void refine(int64_t window, double level);
  // Under rank 1, the window's neighbour if that is within the threshold. It starts afresh, since
  // candidates may have been removed.
  std::optional<Partner> nearest_within(int64_t window, double threshold);

 private:
  static constexpr int32_t kComplete = -1;

  int64_t scan(int64_t window, int64_t leaves_done, int64_t least_leaves, double level);
  void complete_constant_windows(int64_t constant);
  void add_candidate(int32_t first);
  void run_candidates(Cascade& cascade);
  [[nodiscard]] double threshold() const;
  [[nodiscard]] double threshold(int64_t candidate) const override;
  void take(int64_t candidate, double distance) override;

  const WindowSet& windows_;
  Comparison comparison_;
  Workspace& workspace_;
  EqualWindows groups_;
  SegmentMeans means_;
  std::optional<KdTree> tree_;
  UpperBounds bounds_;
  // How far each window's scan has come.
  Buffer<int32_t> leaves_done_;

  // The scan in progress.
  int64_t window_ = 0;
  double ceiling_ = kInfinity;
  PreparedQuery query_;
  RankedNeighbors ranked_;
  // The values of the window, and then those of the candidates.
  Buffer<float> room_;
  Buffer<Candidate> candidates_;
  int64_t waiting_ = 0;
};

}  // namespace timewarp::profile
