#pragma once

#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/profile/window_set.hpp"

namespace timewarp::profile {

// A candidate for a window's neighbour, by its first point.
struct Partner {
  double distance = kInfinity;
  int32_t first = Pair::kNone;

  // Nearer, or as near and earlier.
  auto operator<=>(const Partner&) const = default;
};

void sort_nearest_first(std::span<Partner> partners, Workspace& workspace);

// The candidates of one window that may be among its first `rank` neighbours, for a rank above 1.
//
// A nearer candidate can displace two that were chosen, so the nth of some candidates is no bound
// of the nth of all. But no neighbour excludes two candidates that start 2 * exclusion - 1 apart.
// So the furthest of n such witnesses is an upper bound.
class RankedNeighbors {
 public:
  RankedNeighbors(const WindowSet& windows, Workspace& workspace)
      : windows_(windows),
        options_(windows.options()),
        workspace_(workspace),
        found_(&workspace),
        witnesses_(&workspace) {}

  void clear();
  void add(Partner candidate) { found_.push_back(candidate); }
  // Of equal windows, only so many of the earliest can be chosen.
  [[nodiscard]] int64_t most_ties() const { return options_.rank * spacing(); }

  // Lowers an upper bound if the candidates now allow it, and drops those beyond the bound. That
  // takes a sort, so it waits until there are enough new candidates.
  void lower(int64_t window, double& bound);
  // Those that last lowered the bound.
  [[nodiscard]] std::span<const Partner> witnesses() const { return witnesses_; }

  // The nth neighbour, if any. Every candidate within the bound must have been added.
  [[nodiscard]] Partner nth(int64_t window);
  // The same from a sorted list, which may hold candidates that the window cannot have. Rank 1 is
  // allowed here.
  [[nodiscard]] Partner nth_of(std::span<const Partner> sorted, int64_t window) const;

 private:
  [[nodiscard]] int64_t spacing() const { return 2 * options_.exclusion - 1; }
  [[nodiscard]] std::pmr::vector<Partner> choose(std::span<const Partner> sorted, int64_t window,
                                                 int64_t apart) const;

  const WindowSet& windows_;
  const Options& options_;
  Workspace& workspace_;
  std::pmr::vector<Partner> found_;
  size_t sorted_ = 0;
  std::pmr::vector<Partner> witnesses_;
};

}  // namespace timewarp::profile
