#include "core/index/scaled_query.hpp"

#include <cmath>

#include "core/index/copy.hpp"

// docs/index.md proves that these constants are enough.
namespace timewarp::index {
namespace {

// Weights and costs outside these ranges are lowered, which keeps a bound a bound.
constexpr double kLeastFactor = 0x1p-60;
constexpr double kGreatestWeight = 0x1p10;
constexpr double kGreatestCost = 0x1p60;

// Under this, float8's own underflow could pass the slack.
constexpr double kLeastUnit = 1e-250;
// Stands for every greater bound, Infinity included.
constexpr double kFar = 1e300;
// The sweep over copies keeps a vector for each point of the query.
constexpr int64_t kLongestQueryForCopies = int64_t{1} << 21;

float lowered(double value, double greatest) {
  return value < kLeastFactor ? 0 : static_cast<float>(std::min(value, greatest));
}

template <class T>
double largest_magnitude(std::span<const T> values, Workspace& workspace) {
  T largest = 0;
  for (const T value : values) {
    largest = std::max(largest, std::abs(value));
    workspace.spend(1);
  }
  return largest;
}

}  // namespace

float Margin::sum_reaching(double limit) const {
  const double estimate = ((limit - offset) / factor + slack) * (1 + kPathError);
  const auto sum = static_cast<float>(estimate < FLT_MAX ? std::max(estimate, 0.0) : kInfinity);
  return bound(sum) >= limit ? sum : HUGE_VALF;
}

ScaledQuery::ScaledQuery(const Series& query, const Comparison& comparison, Workspace& workspace)
    : comparison_(comparison),
      length_(query.length),
      coordinates_(query.coordinates),
      kept_(std::min(coordinates_, kMaxKeptCoordinates)),
      metric_(comparison.metric.kind),
      diagonal_weight_(lowered(comparison.measure.diagonal_weight, kGreatestWeight)) {
  const bool needs_every_coordinate = sloped() || metric_ == MetricKind::kPolyhedral;
  const bool all_gaps_pay = !sloped() && measure().side_cost < 0;
  if (query.empty() || refuses({0, 1, 0}) || all_gaps_pay ||
      (needs_every_coordinate && kept_ < coordinates_)) {
    return;
  }
  scale_values(query, workspace);
  scale_metric(workspace);
  if (unit_ < kLeastUnit) return;
  if (!measure().side_steps_pair) scale_gaps(query, workspace);
  usable_ = true;
}

void ScaledQuery::scale_values(const Series& query, Workspace& workspace) {
  std::frexp(largest_magnitude(std::span(query.values, query.value_count()), workspace),
             &exponent_);
  const double scale = std::ldexp(1.0, -exponent_);
  values_ = Buffer<float>(length_ * kept_, workspace);
  for (int64_t j = 0; j < length_; ++j) {
    for (int64_t c = 0; c < kept_; ++c) {
      values_[j * kept_ + c] = static_cast<float>(query.point(j)[c] * scale);
    }
    workspace.spend(kept_);
  }
}

void ScaledQuery::scale_metric(Workspace& workspace) {
  const bool squared = metric_ == MetricKind::kSquaredEuclidean;
  unit_ = std::ldexp(1.0, squared ? 2 * exponent_ : exponent_);
  if (metric_ == MetricKind::kPolyhedral) {
    const std::span<const double> facets = comparison_.metric.facets;
    const double largest = largest_magnitude(facets, workspace);
    unit_ *= largest;
    facets_ = Buffer<float>(std::ssize(facets), workspace);
    for (int64_t i = 0; i < facets_.size(); ++i) {
      facets_[i] = static_cast<float>(facets[i] / largest);
      workspace.spend(1);
    }
  }
  if (coordinates_ == 1 && !squared) metric_ = MetricKind::kL1;
}

void ScaledQuery::scale_gaps(const Series& query, Workspace& workspace) {
  gaps_ = Buffer<Gap>(length_ + 1, workspace);
  gaps_[0] = {};
  for (int64_t j = 1; j <= length_; ++j) {
    const double cost = measure().side_cost_at(query.point(j - 1));
    gaps_[j] = scale_gap(cost);
    negative_gaps_ += std::min(cost, 0.0);
    workspace.spend(coordinates_);
  }
}

float ScaledQuery::scale_cost(double cost) const { return lowered(cost / unit_, kGreatestCost); }

bool ScaledQuery::refuses(Shape shape) const {
  try {
    // A grid checks shapes, and reads no value until it is asked for a weight.
    const Grid checked({nullptr, shape.length, shape.coordinates}, {nullptr, length_, coordinates_},
                       comparison_);
    return false;
  } catch (const Error&) {
    return true;
  }
}

double ScaledQuery::bound_from_shape(Shape shape) const {
  if (shape.null()) return kNullBound;
  if (refuses(shape)) return kRefusedBound;
  if (sloped()) return -DBL_MAX;
  const double side_cost = measure().side_cost;
  if (side_cost < 0) {
    const auto points = static_cast<double>(shape.length + length_);
    return std::max(side_cost * points * (1 + kPathError), -DBL_MAX);
  }
  if (measure().side_steps_pair && (shape.length == 0) != (length_ == 0)) return kFar;
  const auto side_steps = static_cast<double>(std::abs(shape.length - length_));
  return std::min(side_cost * side_steps, kFar) * (1 - kPathError);
}

bool ScaledQuery::uses_summary(Shape shape) const {
  if (!usable_ || shape.length <= 0 || sloped() || metric_ == MetricKind::kPolyhedral) return false;
  return measure().side_steps_pair ? least_weight() > 0 : side_cost() > 0;
}

bool ScaledQuery::uses_copy(Shape shape) const {
  if (!usable_ || shape.length <= 0 || length_ > kLongestQueryForCopies) return false;
  return !sloped() || CopyLayout(shape.length, shape.coordinates).fine;
}

Margin ScaledQuery::margin(int64_t length, int64_t roundings) const {
  return {.slack = static_cast<double>((length + length_) * kept_) * 0x1p-60,
          .factor = unit_ * std::exp(static_cast<double>(roundings + 16) * -0x1p-23)};
}

}  // namespace timewarp::index
