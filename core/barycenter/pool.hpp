#pragma once

#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/barycenter/clustering.hpp"

namespace timewarp {

// The centers of several starts of k-means. One start mostly finds some clusters well and misses
// others, so the best team is a mixed one.
class CenterPool {
 public:
  // Centers are judged by the inertia of these rows. It keeps a view of them.
  CenterPool(std::span<const Series> rows, int64_t radius, Workspace& workspace)
      : rows_(rows),
        radius_(radius),
        workspace_(workspace),
        candidates_(&workspace),
        team_(&workspace) {}

  void add_start(Centers centers);
  // Begins with the best start, and swaps single centers while that lowers the inertia, as in
  // partitioning around medoids (Kaufman and Rousseeuw, 1990).
  Centers take_best() &&;

 private:
  struct Candidate {
    Buffer<float> center;
    // One for each row.
    Buffer<double> distances;
  };
  // Each is a place in `candidates_`.
  using Team = std::pmr::vector<size_t>;

  // Of one row.
  struct NearestTwo {
    double first;
    double second;
    // Of the first, in the team.
    size_t place;
  };

  [[nodiscard]] Buffer<NearestTwo> nearest_two(const Team& team) const;
  // Makes it the team, if it is better.
  bool try_team(Team team);

  std::span<const Series> rows_;
  int64_t radius_;
  Workspace& workspace_;
  std::pmr::vector<Candidate> candidates_;
  Team team_;
  Buffer<NearestTwo> nearest_;
  double inertia_ = kInfinity;
};

}  // namespace timewarp
