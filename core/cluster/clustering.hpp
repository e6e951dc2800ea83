#pragma once

#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/base/buffer.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp {

using Centers = std::pmr::vector<Buffer<float>>;

struct Cluster {
  int64_t size;
  // The sum of its rows' distances from the center, in the order of the rows.
  double inertia;
  Buffer<float> center;
};

using Clusters = std::pmr::vector<Cluster>;

// Some centers, and each row's assignment to a nearest one under any measure. There must be at
// least one row, and none may be empty.
class Clustering {
 public:
  // With no center yet, every distance is infinite. It keeps a view of the rows.
  Clustering(std::span<const Series> rows, const Comparison& comparison, Workspace& workspace);

  [[nodiscard]] std::span<const Series> rows() const { return rows_; }
  [[nodiscard]] std::span<const double> distances() const { return distances_.span(); }
  [[nodiscard]] int64_t center_count() const { return std::ssize(centers_); }
  [[nodiscard]] double inertia() const;
  // The inertia if `center` were added.
  [[nodiscard]] double inertia_with(const Series& center) const;

  void add_center(Buffer<float> center);
  // Drops the centers that have no row. The farthest rows then become centers, until there are k or
  // every row is at 0 from its own.
  void fill_to(int64_t k);
  // One round of Lloyd's algorithm: each center moves to the mean of its rows as they align with
  // it, and the rows choose again. The inertia does not rise. It needs plain DTW under sqeuclidean.
  void move_centers();

  Centers take_centers() && { return std::move(centers_); }
  // Up to k clusters that have rows, the largest first. A tied row belongs to the earlier cluster.
  Clusters take_clusters(int64_t k) &&;

 private:
  // A row that is as near to this center as to its own.
  struct Tie {
    int64_t row;
    int32_t center;
  };

  [[nodiscard]] Series view(const Buffer<float>& center) const;
  void search(const Series& center, auto is_wanted, auto visit) const;
  void attract_rows(int32_t center, auto is_wanted);
  [[nodiscard]] Buffer<int64_t> count_rows() const;
  bool move_center(int32_t center, std::span<const int64_t> members);
  Buffer<int32_t> rank_centers();

  std::span<const Series> rows_;
  Comparison comparison_;
  Workspace& workspace_;
  Centers centers_;
  Buffer<int32_t> owners_;
  Buffer<double> distances_;
};

}  // namespace timewarp
