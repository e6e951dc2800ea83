#pragma once

#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/cluster/clustering.hpp"

namespace timewarp {

// The centers of several starts of k-means. A start usually finds some clusters and misses others,
// so the best selection mixes centers from several starts.
class CenterPool {
 public:
  // Centers are judged by the inertia of these rows. It keeps a view of them.
  CenterPool(std::span<const Series> rows, const Comparison& comparison, Workspace& workspace)
      : rows_(rows),
        comparison_(comparison),
        workspace_(workspace),
        centers_(&workspace),
        selection_(&workspace) {}

  void add_start(Centers centers);
  // Begins with the best start, and swaps single centers while that lowers the inertia, as in
  // partitioning around medoids (Kaufman and Rousseeuw, 1990).
  Centers take_best() &&;

 private:
  struct PooledCenter {
    Buffer<float> center;
    // One for each row.
    Buffer<double> distances;
  };
  // Indexes into `centers_`.
  using Selection = std::pmr::vector<size_t>;

  // One row's distances to its two nearest selected centers.
  struct NearestTwo {
    double first;
    double second;
    // The nearest center's index in the selection.
    size_t place;
  };

  [[nodiscard]] Buffer<NearestTwo> nearest_two(const Selection& selection) const;
  // Adopts the selection if it lowers the inertia, and returns whether it did.
  bool try_selection(Selection selection);

  std::span<const Series> rows_;
  Comparison comparison_;
  Workspace& workspace_;
  std::pmr::vector<PooledCenter> centers_;
  Selection selection_;
  Buffer<NearestTwo> nearest_;
  double inertia_ = kInfinity;
};

}  // namespace timewarp
