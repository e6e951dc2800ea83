#include "core/bounds/scaled_query.hpp"

#include <bit>
#include <cmath>

// docs/internals/proofs.md shows that these constants are enough.
namespace timewarp {
namespace {

constexpr double kLeastFactor = 0x1p-60;
constexpr double kGreatestWeight = 0x1p10;
constexpr double kGreatestCost = 0x1p60;
constexpr double kFarthestGapPoint = 0x1p20;
// So that float4 can hold the scale.
constexpr int kLeastExponent = -126;
// Under this, float8's own underflow could pass the slack.
constexpr double kLeastUnit = 1e-250;

float within_range(double value, double greatest) {
  return value < kLeastFactor ? 0 : static_cast<float>(std::min(value, greatest));
}

}  // namespace

ScaledQuery::ScaledQuery(const Series& query, const Comparison& comparison, Workspace& workspace)
    : comparison_(comparison.bounding()),
      series_{nullptr, query.length, std::min(query.coordinates, kMaxKeptCoordinates)},
      metric_(comparison.metric.kind) {
  const bool needs_every_coordinate = measure().gaps_vary() || metric_ == MetricKind::kPolyhedral;
  if (!comparison.metric.has_boxes()) return;
  if (query.empty() || (needs_every_coordinate && series_.coordinates < query.coordinates)) return;
  scale_values(query, workspace);
  scale_metric(workspace);
  // Clamping a series towards 0 must also move it towards the gap point.
  const double gap_point = std::ldexp(measure().properties.gap_point.value_or(0), -exponent_);
  usable_ = unit_ >= kLeastUnit && std::abs(gap_point) <= kFarthestGapPoint;
}

void ScaledQuery::scale_values(const Series& query, Workspace& workspace) {
  // Without its sign, a float's bits order like an integer, whose maximum a compiler vectorises.
  int32_t largest = 0;
  in_pieces(query.value_count(), workspace, [&](int64_t first, int64_t count) {
    for (const float value : std::span(query.values + first, count)) {
      largest = std::max(largest, std::bit_cast<int32_t>(std::abs(value)));
    }
  });
  std::frexp(std::bit_cast<float>(largest), &exponent_);
  exponent_ = std::max(exponent_, kLeastExponent);
  const float scale = std::ldexp(1.0F, -exponent_);
  float* out = values_.reserve(series_.value_count(), workspace);
  series_.values = out;
  const bool whole = series_.coordinates == query.coordinates;
  for (int64_t run = 0; run < (whole ? 1 : query.length); ++run) {
    in_pieces(whole ? query.value_count() : series_.coordinates, workspace,
              [&](int64_t first, int64_t count) {
                for (const float value : std::span(query.point(run) + first, count))
                  *out++ = value * scale;
              });
  }
}

void ScaledQuery::scale_metric(Workspace& workspace) {
  const bool squared = metric_ == MetricKind::kSquaredEuclidean;
  unit_ = std::ldexp(1.0, squared ? 2 * exponent_ : exponent_);
  if (metric_ == MetricKind::kPolyhedral) {
    const std::span<const double> facets = comparison_.metric.facets;
    double largest = 0;
    for (const double value : facets) largest = std::max(largest, std::abs(value));
    unit_ *= largest;
    std::ranges::transform(facets, facets_.reserve(std::ssize(facets), workspace),
                           [=](double value) { return static_cast<float>(value / largest); });
    workspace.check_interrupts(std::ssize(facets));
  }
  if (series_.coordinates == 1 && !squared) metric_ = MetricKind::kL1;
}

float ScaledQuery::cost(double unscaled) const {
  return within_range(unscaled / unit_, kGreatestCost);
}

float ScaledQuery::weight(double given) { return within_range(given, kGreatestWeight); }

float ScaledQuery::threshold(double unscaled) const {
  const auto roundings = static_cast<double>(series_.coordinates + 16);
  return static_cast<float>(std::min<double>(
      unscaled / unit_ * (1 + roundings * 0x1p-22) + roundings * kLeastFactor, FLT_MAX));
}

float ScaledQuery::cap() const {
  const std::optional<LinearCosts>& costs = measure().properties.linear;
  return measure().has_gaps() && costs ? cost(costs->side_cost) : HUGE_VALF;
}

}  // namespace timewarp
