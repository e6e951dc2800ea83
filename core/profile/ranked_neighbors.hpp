#pragma once

#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/profile/profile.hpp"

namespace timewarp::profile {

// A candidate for a window's neighbour, by its first point.
struct Partner {
  double distance = kInfinity;
  int32_t first = Pair::kNone;

  // Nearer, or as near and earlier.
  auto operator<=>(const Partner&) const = default;
};

// The candidates of one window that may be among its first `rank` neighbours, for a rank above 1.
//
// A nearer candidate can displace two that were chosen, so the nth of some candidates is no bound
// of the nth of all. But no neighbour excludes two candidates that start 2 * exclusion - 1 apart.
// So the furthest of n such witnesses is an upper bound.
class RankedNeighbors {
 public:
  RankedNeighbors(const Options& options, Workspace& workspace)
      : options_(options), workspace_(workspace), found_(&workspace), witnesses_(&workspace) {}

  void clear();
  void add(Partner candidate) { found_.push_back(candidate); }
  // Of equal windows, only so many of the earliest can be chosen.
  [[nodiscard]] int64_t most_ties() const { return options_.rank * spacing(); }

  // Lowers an upper bound if the candidates now allow it, and drops those beyond the bound. That
  // takes a sort, so it waits until there are enough new candidates.
  void lower(double& bound);
  // Those that last lowered the bound.
  [[nodiscard]] std::span<const Partner> witnesses() const { return witnesses_; }

  // The nth neighbour, if any. Every candidate within the bound must have been added.
  [[nodiscard]] Partner nth();

 private:
  [[nodiscard]] int64_t spacing() const { return 2 * options_.exclusion - 1; }
  std::pmr::vector<Partner> choose(int64_t apart);

  const Options& options_;
  Workspace& workspace_;
  std::pmr::vector<Partner> found_;
  size_t sorted_ = 0;
  std::pmr::vector<Partner> witnesses_;
};

}  // namespace timewarp::profile
