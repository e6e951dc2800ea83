#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/exact/methods.hpp"
#include "core/query/query.hpp"
#include "core/search/group_kernels.hpp"
#include "core/search/pairs.hpp"

namespace timewarp {

// DTW with no options, which averages and k-means use.
inline Comparison plain_dtw(MetricKind metric, int64_t radius) {
  return {Measure(), {metric}, radius};
}

// Exact distances and alignments of one query with many members, identical to the textbook loop's.
// In a path the query is `a`. Plain DTW under l1 or sqeuclidean takes one member a lane, and is
// quickest when the members are sorted by length. Other measures' distances also use lanes, if
// PairLanes suits them. Anything else goes through core/exact.
class GroupSweep {
 public:
  // The steps of one lane's path. They have no costs.
  struct Path {
    const int32_t* cells;
    size_t count;

    [[nodiscard]] size_t size() const { return count; }
    Step operator[](size_t k) const {
      const int32_t cell = cells[(count - 1 - k) * kBatch];
      return {cell >> 16, cell & 0xFFFF, 0};
    }
  };

  GroupSweep(const Query& query, Workspace& workspace)
      : query_(query), center_(query.series), workspace_(workspace) {}

  // Keeps the scratch memory.
  void set_query(const Query& query) {
    query_ = query;
    center_ = query.series;
  }

  // The distances of as many members from the front as lanes can take at once, maybe none. The
  // members must have the query's number of coordinates.
  std::span<const double> measure_batch(std::span<const Series> members);

  // Calls visit(index, distance) for each member, in order.
  void measure(std::span<const Series> members, auto visit) {
    for (int64_t index = 0; index < std::ssize(members);) {
      const std::span<const double> distances = measure_batch(members.subspan(index));
      for (const double distance : distances) visit(index++, distance);
      if (!distances.empty()) continue;
      visit(index, distance(query_.grid(members[index]), workspace_));
      ++index;
    }
  }

  // Calls visit(member, distance, steps) for each member, in order. The steps are a Path or a span.
  void align(std::span<const Series> members, auto visit) {
    for (int64_t index = 0; index < std::ssize(members);) {
      const int64_t count = sweep(members.subspan(index), true);
      for (int64_t lane = 0; lane < count; ++lane)
        visit(members[index++], distances_[lane], paths_[lane]);
      if (count > 0) continue;
      const Alignment alignment = timewarp::align(grid(members[index]), workspace_);
      visit(members[index++], alignment.distance, alignment.steps.span());
    }
  }

 private:
  [[nodiscard]] Grid grid(const Series& member) const {
    return {center_, member, query_.comparison};
  }
  [[nodiscard]] Window window_of(const Series& member) const {
    return Window::band(center_.length, member.length, query_.comparison.radius);
  }

  // Sweeps a batch from the front, and returns its size. That is 0 if the first member must go
  // alone.
  int64_t sweep(std::span<const Series> members, bool with_paths);
  // The same through PairLanes, for the leading members of one length.
  int64_t sweep_pairs(std::span<const Series> members);
  std::span<const Series> next_batch(std::span<const Series> members, Window& shared) const;
  [[nodiscard]] bool has_room(const Window& window, bool with_paths) const;

  const double* build_walls(std::span<const Series> batch, const Window& shared);
  void trace_back(std::span<const Series> batch, const GroupJob& job);

  Query query_;
  Series center_;
  Workspace& workspace_;
  struct Scratch {
    Buffer<float> narrow;
    Buffer<double> members;
    Buffer<double> walls;
    Buffer<double> cells;
    Buffer<LaneMoves> moves;
    Buffer<int32_t> steps;
  } scratch_;
  std::optional<PairLanes> pairs_;
  PerLane<double> distances_{};
  PerLane<Path> paths_{};
};

// The sum of the members' distances from the query, added in their order.
double total_distance(const Query& query, std::span<const Series> members, Workspace& workspace);

}  // namespace timewarp
