#include "core/index/paa_envelope.hpp"

#include <algorithm>
#include <cmath>

#include "core/bounds/envelope.hpp"

namespace timewarp::index {
namespace {

// The range and mean of the points from `first` up to `end`, in the one coordinate that the summary
// describes.
PaaEnvelope::Run run_of(const Series& series, Shape shape, int64_t first, int64_t end,
                        Workspace& workspace) {
  float low = HUGE_VALF;
  float high = -HUGE_VALF;
  double sum = 0;
  in_pieces(end - first, workspace, [&](int64_t from, int64_t count) {
    for (int64_t j = first + from; j < first + from + count; ++j) {
      const float value = series.point(j)[shape.described];
      low = std::min(low, value);
      high = std::max(high, value);
      sum += value;
    }
  });
  // Bounds the rounding error of the sum and of the cast to float, for values under 1 in magnitude.
  constexpr double kError = 0x1p-23;
  const double mean = sum / static_cast<double>(end - first);
  return {{low, high}, {static_cast<float>(mean - kError), static_cast<float>(mean + kError)}};
}

}  // namespace

bool PaaEnvelope::bounds(const ScaledQuery& query) {
  const std::optional<LinearCosts>& costs = query.measure().properties.linear;
  return query.usable() && costs && !costs->may_be_negative() &&
         query.metric() != MetricKind::kPolyhedral && !query.comparison().paths.is_relaxed() &&
         query.least_weight() > 0 && query.cap() > 0;
}

bool PaaEnvelope::fits(const ScaledQuery& query, Shape shape, const Workspace& workspace) {
  const Window window = query.comparison().window(shape.length, query.series().length);
  return shape.length > 0 && Envelope::bytes_needed(window, query.series().coordinates) <=
                                 workspace.available_bytes() / 4;
}

PaaEnvelope::PaaEnvelope(const ScaledQuery& query, Shape shape, const Segments& cuts,
                         Workspace& workspace)
    : segments(&workspace), pieces(&workspace) {
  const Series& series = query.series();
  const Window window = query.comparison().window(shape.length, series.length);
  Envelope envelope(workspace);
  envelope.cover(series, window, workspace);
  const auto run_along = [&](const float* corners, int s) {
    return run_of({corners, shape.length, series.coordinates}, shape, cuts.start(s),
                  cuts.start(s + 1), workspace);
  };
  segments.reserve(cuts.count());
  for (int s = 0; s < cuts.count(); ++s) {
    const int64_t first = s * series.length / cuts.count();
    const int64_t end = std::max(first + 1, (s + 1) * series.length / cuts.count());
    segments.push_back({static_cast<float>(cuts.start(s + 1) - cuts.start(s)),
                        run_along(envelope.lower(), s), run_along(envelope.upper(), s),
                        run_of(series, shape, first, end, workspace).mean.low});
  }

  // Segment s may pair with the columns in [reach_start(s), reach_end(s)).
  const auto reach_start = [&](int s) { return cuts.start(s) + window.lowest; };
  const auto reach_end = [&](int s) { return cuts.start(s + 1) + window.highest; };
  const int64_t longest = 1 + (series.length - 1) / std::max(cuts.count(), kSegments);
  int first = 0;
  int last = 0;
  for (int64_t start = 0; start < series.length;) {
    while (reach_end(first) <= start) ++first;
    while (last + 1 < cuts.count() && reach_start(last + 1) <= start) ++last;
    int64_t end = std::min({start + longest, series.length, reach_end(first)});
    if (last + 1 < cuts.count()) end = std::min(end, reach_start(last + 1));
    pieces.push_back({static_cast<float>(end - start), run_of(series, shape, start, end, workspace),
                      first, last});
    start = end;
  }
  margin = query.margin(shape.length, std::ssize(segments) + std::ssize(pieces));
  margin.factor *= query.least_weight();
  margin.read_out(query.comparison(), shape.length, series.length);
}

}  // namespace timewarp::index
