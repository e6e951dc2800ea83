#pragma once

#include <memory_resource>
#include <vector>

#include "core/aggregate/resample.hpp"

namespace timewarp {

// Finds the points of a grid that one coordinate would make up too far from its readings: the
// option max_gap of series_resample.
class Outages {
 public:
  // The points from `first` up to `end`.
  struct Points {
    int64_t first;
    int64_t end;
  };

  Outages(const TimeGrid& grid, const ResampleOptions& options, Workspace& workspace)
      : grid_(&grid), options_(&options), workspace_(&workspace), found_(&workspace) {}

  // Takes the readings in order, with TimeGrid::bin_of each.
  void add(Instant at, int64_t bin) {
    if (!last_) {
      add_before_first(at, bin);
    } else if (is_gap(*last_, at)) {
      add_between(at, bin);
    }
    last_ = at;
    last_bin_ = bin;
  }
  // Call it once, after the last reading.
  std::span<const Points> finish();

 private:
  [[nodiscard]] bool is_gap(Instant from, Instant to) const {
    const double excess = grid_->between(from, to) - options_->max_gap;
    return excess > 0 && excess > rounding_between(from, to);
  }
  [[nodiscard]] double rounding_between(Instant from, Instant to) const;
  [[nodiscard]] int64_t end_before(Instant at, int64_t bin, bool counts_whole_bin) const;
  void add_before_first(Instant at, int64_t bin);
  void add_between(Instant at, int64_t bin);
  void keep(Points points);

  const TimeGrid* grid_;
  const ResampleOptions* options_;
  Workspace* workspace_;
  std::optional<Instant> last_;
  int64_t last_bin_ = 0;
  std::pmr::vector<Points> found_;
};

}  // namespace timewarp
