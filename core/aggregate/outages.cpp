#include "core/aggregate/outages.hpp"

#include <algorithm>
#include <cmath>

namespace timewarp {

// Tenths of a second since 1970 are not 0.1 apart in float8, but the user means them to be. The cap
// keeps a missing reading from passing for rounding where positions have no digits to spare.
double Outages::rounding_between(Instant from, Instant to) const {
  const double size = std::max(std::abs(options_->origin + grid_->from_origin(from)),
                               std::abs(options_->origin + grid_->from_origin(to)));
  return std::min(size * options_->position_error, options_->max_gap / 4);
}

// The first point that is not made up before a reading. A point whose instant is before the reading
// is made up, unless the method counts any reading in the point's bin.
int64_t Outages::end_before(Instant at, int64_t bin, bool counts_whole_bin) const {
  const bool has_own_point =
      counts_whole_bin || bin == grid_->length() || (bin >= 0 && grid_->instant(bin) == at);
  return has_own_point ? bin : bin + 1;
}

void Outages::add_before_first(Instant at, int64_t bin) {
  const Resampling method = options_->method;
  const int64_t before =
      end_before(at, bin, goes_by_bin(method) || method == Resampling::kTimeWeighted);
  int64_t end = 0;
  for (; end < before && is_gap(grid_->instant(end), at); ++end) workspace_->check_interrupts(2);
  keep({0, end});
}

// Under time_weighted, a bin that has a reading is made up too if it would hold a value for longer
// than max_gap.
void Outages::add_between(Instant at, int64_t bin) {
  const bool holds_too_long =
      options_->method == Resampling::kTimeWeighted &&
      (bin == last_bin_ || is_gap(last_.value_or(at), grid_->instant(last_bin_ + 1)));
  keep({holds_too_long ? last_bin_ : last_bin_ + 1,
        end_before(at, bin, goes_by_bin(options_->method))});
}

std::span<const Outages::Points> Outages::finish() {
  int64_t first = grid_->length();
  for (; last_ && first - 1 > last_bin_ && is_gap(*last_, grid_->instant(first - 1)); --first)
    workspace_->check_interrupts(2);
  keep({first, grid_->length()});
  return found_;
}

void Outages::keep(Points points) {
  points.first = std::max<int64_t>(points.first, 0);
  if (points.first < points.end) found_.push_back(points);
}

}  // namespace timewarp
