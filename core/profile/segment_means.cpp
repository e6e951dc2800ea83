#include "core/profile/segment_means.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace timewarp::profile {

SegmentMeans::SegmentMeans(int64_t length, int64_t coordinates, const Comparison& comparison)
    : coordinates_(coordinates),
      is_squared_(comparison.metric.kind == MetricKind::kSquaredEuclidean) {
  const int64_t used = std::min<int64_t>(coordinates, kSegments);
  const int64_t each = std::min(kSegments / used, length);
  const int64_t longest = (length + each - 1) / each;
  for (int64_t k = 0; k < used * each; ++k) {
    const int64_t first = k % each * length / each;
    const int64_t points = (k % each + 1) * length / each - first;
    const double weight = static_cast<double>(points) / static_cast<double>(longest);
    segments_.at(k) = {first * coordinates + k / each, points,
                       (is_squared_ ? std::sqrt(weight) : weight) / static_cast<double>(points)};
  }
  const Comparison bounding = comparison.bounding();
  const double weight = bounding.measure.properties.linear.value_or(LinearCosts()).least_weight();
  margin_ =
      Margin(kSegments, kSegments * 0x1p-148,
             static_cast<double>(longest) * weight * least_point_distance(comparison.metric, used));
  margin_.read_out(bounding, length, length);
}

double SegmentMeans::mean_of(const Segment& segment, const float* values) const {
  double sum = 0;
  values += segment.first_value;
  for (int64_t i = 0; i < segment.points; ++i) sum += values[i * coordinates_];
  return std::clamp<double>(sum * segment.factor, -FLT_MAX, FLT_MAX);
}

Means SegmentMeans::of(const float* values) const {
  Means means;
  std::ranges::transform(segments_, means.begin(), [&](const Segment& segment) {
    return static_cast<float>(mean_of(segment, values));
  });
  return means;
}

MeansBox SegmentMeans::of_envelope(PreparedQuery& query, Workspace& workspace) const {
  const std::optional<Grid> grid = query.bounding_grid(query.query().series);
  const Envelope* envelope = grid ? query.envelope(*grid, workspace) : nullptr;
  // The widening goes by the query alone, so that one huge reading does not loosen every bound.
  const Series& values = query.query().series;
  float largest = 0;
  in_pieces(values.value_count(), workspace, [&](int64_t first, int64_t count) {
    for (const float value : std::span(values.values + first, count))
      largest = std::max(largest, std::abs(value));
  });
  const double error = largest * 0x1p-21 + 0x1p-148;
  MeansBox box{};
  for (int k = 0; k < kSegments; ++k) {
    const auto edge = [&](const float* side, double away) {
      return static_cast<float>(
          std::clamp<double>(mean_of(segments_.at(k), side) + away * error, -FLT_MAX, FLT_MAX));
    };
    box.low.at(k) = envelope != nullptr ? edge(envelope->lower(), -1) : -FLT_MAX;
    box.high.at(k) = envelope != nullptr ? edge(envelope->upper(), 1) : FLT_MAX;
  }
  return box;
}

// A sum that overflows is over any limit that is well within float4's range.
float SegmentMeans::sum_limit(double threshold) const {
  const float sum = margin_.sum_over(threshold + DBL_MIN);
  return sum < FLT_MAX / 2 ? sum : HUGE_VALF;
}

}  // namespace timewarp::profile
