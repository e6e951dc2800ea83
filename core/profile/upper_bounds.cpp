#include "core/profile/upper_bounds.hpp"

#include <algorithm>

#include "core/exact/methods.hpp"

namespace timewarp::profile {

UpperBounds::UpperBounds(const WindowSet& windows, const Comparison& comparison,
                         Workspace& workspace)
    : windows_(windows),
      comparison_(comparison),
      workspace_(workspace),
      is_symmetric_(windows.is_mutual() && windows.options().rank == 1 &&
                    comparison == comparison.transposed()),
      bounds_(windows.count(), {}, workspace),
      lanes_(workspace) {
  const Series shape = windows.series().slice(0, windows.options().length);
  uses_lanes_ = PairLanes::suits({shape, shape}, comparison) &&
                workspace.can_spare(PairLanes::bytes_needed({shape, shape}), 4);
  room_ = Buffer<float>(2 * (uses_lanes_ ? kBatch : 1) * windows.value_count(), workspace);
}

void UpperBounds::offer(int64_t window, Partner candidate) {
  bounds_[window] = std::min(bounds_[window], candidate);
  if (!is_symmetric_) return;
  Partner& back = bounds_[candidate.first];
  back = std::min(back, {candidate.distance, static_cast<int32_t>(window)});
}

void UpperBounds::measure(int64_t window, int32_t candidate) {
  const Pair pair{static_cast<int32_t>(window), candidate, 0};
  measure({&pair, 1});
}

void UpperBounds::measure(std::span<const Pair> pairs) {
  const PerLane<double> found = distances(pairs);
  for (size_t k = 0; k < pairs.size(); ++k) offer(pairs[k].first, {found[k], pairs[k].neighbor});
}

PerLane<double> UpperBounds::distances(std::span<const Pair> batch) {
  const bool together = uses_lanes_ && std::ssize(batch) >= PairLanes::kFewestPairs;
  const int64_t size = windows_.value_count();
  PerLane<SeriesPair> pairs;
  PerLane<double> found{};
  for (size_t k = 0; k < batch.size(); ++k) {
    float* room = room_.data() + (together ? 2 * k * size : 0);
    pairs[k] = {windows_.values(batch[k].neighbor, room),
                windows_.values(batch[k].first, room + size)};
    if (!together) found[k] = distance({pairs[k].a, pairs[k].b, comparison_}, workspace_);
  }
  return together ? lanes_.distances(std::span(pairs).first(batch.size()), comparison_) : found;
}

bool UpperBounds::slide_batch(int64_t window, std::span<const Partner> witnesses, int64_t from,
                              int direction) {
  // A window whose bound is already under this one's is unlikely to gain.
  const auto may_gain = [&](int64_t shift) {
    const auto exists = [&](int64_t first) { return 0 <= first && first < windows_.count(); };
    return exists(window + shift) && windows_.is_query(window + shift) &&
           bounds_[window + shift].distance > bounds_[window].distance &&
           std::ranges::all_of(witnesses,
                               [&](const Partner& each) {
                                 return exists(each.first + shift) &&
                                        windows_.is_candidate(each.first + shift);
                               }) &&
           bounds_[window + shift].first != witnesses.front().first + shift;
  };
  PerLane<int64_t> shifts{};
  size_t count = 0;
  for (int64_t step = from; step < from + kBatch; ++step) {
    if (may_gain(direction * step)) shifts.at(count++) = direction * step;
  }
  workspace_.check_interrupts(2 * kBatch * std::ssize(witnesses));

  PerLane<double> furthest{};
  for (const Partner& each : witnesses) {
    PerLane<Pair> moved{};
    for (size_t k = 0; k < count; ++k)
      moved[k] = {static_cast<int32_t>(window + shifts[k]),
                  static_cast<int32_t>(each.first + shifts[k]), 0};
    const PerLane<double> found = distances(std::span(moved).first(count));
    std::ranges::transform(furthest, found, furthest.begin(), std::ranges::max);
  }
  bool is_last_lowered = false;
  for (size_t k = 0; k < count; ++k) {
    Partner& bound = bounds_[window + shifts[k]];
    is_last_lowered = furthest[k] < bound.distance;
    if (witnesses.size() == 1) {
      offer(window + shifts[k],
            {furthest[k], static_cast<int32_t>(witnesses.front().first + shifts[k])});
    } else if (is_last_lowered) {
      bound.distance = furthest[k];
    }
  }
  return is_last_lowered;
}

// Past a window's length, the shifted pair has nothing in common with the first.
void UpperBounds::slide(int64_t window, std::span<const Partner> witnesses) {
  for (const int direction : {1, -1}) {
    int64_t from = 1;
    while (from < windows_.options().length && slide_batch(window, witnesses, from, direction))
      from += kBatch;
  }
}

}  // namespace timewarp::profile
