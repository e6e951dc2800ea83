#include "core/find/subsequences.hpp"

#include <algorithm>

#include "core/exact/methods.hpp"
#include "core/measures/znorm.hpp"

namespace timewarp::find {

Subsequences::Subsequences(const Series& series, const Query& query, bool normalise,
                           Workspace& workspace)
    : series_(series), query_(query), normalise_(normalise), workspace_(workspace) {
  if (!normalise) return;
  normalised_query_ = Buffer<float>(query.series.value_count(), workspace);
  znorm(query.series, normalised_query_.data(), workspace);
  query_.series.values = normalised_query_.data();
}

Series Subsequences::values(int64_t start, int64_t length, float* room) {
  const UniformScaling scaling{length, query_.series.length};
  const int64_t coordinates = series_.coordinates;
  Series window = series_.slice(start, length);
  if (!scaling.is_identity()) {
    float* out = normalise_ ? picked_.reserve(query_.series.value_count(), workspace_) : room;
    for (int64_t i = 0; i < scaling.points; ++i) {
      std::copy_n(window.point(scaling.offset(i)), coordinates, out + i * coordinates);
      workspace_.check_interrupts(4 + coordinates / 8);
    }
    window = {out, scaling.points, coordinates};
  }
  if (!normalise_) return window;
  znorm(window, room, workspace_);
  return {room, window.length, coordinates};
}

Series Subsequences::values(int64_t start, int64_t length) {
  const bool is_slice = !normalise_ && length == query_.series.length;
  return values(start, length,
                is_slice ? nullptr : room_.reserve(query_.series.value_count(), workspace_));
}

std::optional<double> Subsequences::distance_within(const Series& values, double threshold) {
  return timewarp::distance_within(query_.grid(values), threshold, workspace_);
}

Matches Subsequences::choose(CandidateQueue& queue, Wanted wanted, int64_t margin,
                             CandidateQueue* kept) {
  Matches chosen(workspace_);
  while (chosen.count() < wanted.count && !queue.empty()) {
    const QueueEntry entry = queue.take();
    const int64_t last = int64_t{entry.place} + entry.length + margin - 1;
    workspace_.check_interrupts(64);
    const bool is_free = chosen.earliest_start(last) <= entry.place;
    if (is_free && entry.exact == 0) {
      if (const auto distance =
              distance_within(values(entry.place, entry.length), wanted.max_distance))
        queue.push({*distance, entry.place, entry.length, 1});
      continue;
    }
    if (is_free) chosen.add({entry.place, last, entry.bound});
    if (kept != nullptr) kept->push(entry);
  }
  return chosen;
}

}  // namespace timewarp::find
