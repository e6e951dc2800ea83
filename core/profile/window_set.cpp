#include "core/profile/window_set.hpp"

#include <algorithm>
#include <span>

namespace timewarp::profile {

WindowSet::WindowSet(const Problem& problem, Workspace& workspace)
    : series_(problem.series),
      options_(problem.options),
      workspace_(workspace),
      roles_(series_.length - options_.length + 1, 0, workspace),
      moments_(options_.normalise != 0 ? count() * series_.coordinates : 0, workspace) {
  const int64_t baseline = options_.baseline;
  int64_t window = 0;
  for (const int64_t end : problem.part_ends) {
    for (; window + options_.length <= end; ++window) {
      const bool is_normal =
          baseline == Options::kNoBaseline || window + options_.length <= baseline;
      roles_[window] = (window >= baseline ? kQuery : 0) | (is_normal ? kCandidate : 0);
      workspace.check_interrupts(1);
    }
    window = end;
  }
  if (options_.normalise == 0) return;
  sliding_moments(series_, options_.length, moments_.data(), workspace);
  for (Moments& each : moments_.span()) {
    if (each.deviation <= options_.min_deviation) each.deviation = 0;
    workspace.check_interrupts(1);
  }
}

Series WindowSet::values(int64_t window, float* room) const {
  const Series slice = series_.slice(window, options_.length);
  if (options_.normalise == 0) return slice;
  znorm(slice, &moments(window), room, workspace_);
  return {room, slice.length, slice.coordinates};
}

bool WindowSet::is_constant(int64_t window) const {
  if (options_.normalise == 0) return false;
  workspace_.check_interrupts(series_.coordinates);
  return std::ranges::all_of(std::span(&moments(window), series_.coordinates),
                             [](const Moments& each) { return each.deviation == 0; });
}

bool WindowSet::has_room_for_neighbors(int64_t query) const {
  const int64_t apart = options_.exclusion;
  int64_t last_before = query - apart;
  if (options_.baseline != Options::kNoBaseline)
    last_before = std::min(last_before, options_.baseline - options_.length);
  const int64_t before = last_before < 0 ? 0 : last_before / apart + 1;
  const int64_t after = is_mutual() ? (count() - 1 - query) / apart : 0;
  return before + after >= options_.rank;
}

void WindowSet::remove_overlapping(int64_t window) {
  const int64_t first = std::max<int64_t>(window - options_.length + 1, 0);
  in_pieces(std::min(window + options_.length, count()) - first, workspace_,
            [&](int64_t from, int64_t size) { std::fill_n(&roles_[first + from], size, 0); });
}

}  // namespace timewarp::profile
