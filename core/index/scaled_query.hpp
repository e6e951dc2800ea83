#pragma once

#include <algorithm>
#include <cfloat>
#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/index/summary.hpp"
#include "core/measures/grid.hpp"

namespace timewarp::index {

// Bounds that place a row without saying anything of its distance. All others lie between them.
inline constexpr double kRefusedBound = -kInfinity;
inline constexpr double kNullBound = DBL_MAX;

// Covers float8's rounding along any path, as a share of the costs.
inline constexpr double kPathError = 0x1p-20;

// Turns a float4 sum of scaled costs into a number that the float8 distance cannot be under.
struct Margin {
  double slack;
  double factor;
  // The sum of the gap costs that are negative, which the float4 sum leaves out.
  double offset = 0;

  [[nodiscard]] double bound(float sum) const { return (sum - slack) * factor + offset; }
  // A sum from which on the bound is at least `limit`; infinite if there is none.
  [[nodiscard]] float sum_reaching(double limit) const;
};

// A gap's cost as two numbers that are never negative: the cost is `charge` - `credit`.
struct Gap {
  float charge;
  float credit;
};

// A query and its comparison in float4, scaled by a power of two so that every value is under 1 in
// magnitude. Rows are scaled likewise, and then no sum can overflow at any magnitude.
class ScaledQuery {
 public:
  // A scaled tick is moved into this range of exponents.
  static constexpr int32_t kLeastTickExponent = -100;
  static constexpr int32_t kGreatestTickExponent = 16;

  // It keeps a view of the comparison's vectors, and none of the series.
  ScaledQuery(const Series& query, const Comparison& comparison, Workspace& workspace);

  // What a row's shape alone proves, or one of the two special bounds.
  [[nodiscard]] double bound_from_shape(Shape shape) const;
  // Whether a row that is not refused can be bounded any better by that part of its entry.
  [[nodiscard]] bool uses_summary(Shape shape) const;
  [[nodiscard]] bool uses_copy(Shape shape) const;

  // For a sum over a row of this length that was rounded at most so many times in sequence.
  [[nodiscard]] Margin margin(int64_t length, int64_t roundings) const;
  [[nodiscard]] Gap scale_gap(double cost) const { return {scale_cost(cost), scale_cost(-cost)}; }
  [[nodiscard]] Diagonals band(int64_t length) const {
    return sakoe_chiba_band(length, length_, comparison_.radius);
  }

  // Only the coordinates that a copy keeps.
  [[nodiscard]] Series series() const { return {values_.data(), length_, kept_}; }
  // Values were divided by two to this power.
  [[nodiscard]] int32_t exponent() const { return exponent_; }
  [[nodiscard]] const Measure& measure() const { return comparison_.measure; }
  // On the line, this is l1 or sqeuclidean.
  [[nodiscard]] MetricKind metric() const { return metric_; }
  [[nodiscard]] std::span<const float> facets() const { return facets_.span(); }
  [[nodiscard]] float side_cost() const { return scale_cost(measure().side_cost); }
  [[nodiscard]] float diagonal_weight() const { return diagonal_weight_; }
  // No step weighs its pair less.
  [[nodiscard]] float least_weight() const { return std::min(diagonal_weight_, 1.0F); }
  // For matchings: one for each column, column 0 included.
  [[nodiscard]] const Gap* gaps() const { return gaps_.data(); }
  [[nodiscard]] double negative_gaps() const { return negative_gaps_; }

 private:
  void scale_values(const Series& query, Workspace& workspace);
  void scale_metric(Workspace& workspace);
  void scale_gaps(const Series& query, Workspace& workspace);
  [[nodiscard]] float scale_cost(double cost) const;
  [[nodiscard]] bool refuses(Shape shape) const;
  [[nodiscard]] bool sloped() const { return !measure().side_slope.empty(); }

  Comparison comparison_;
  int64_t length_;
  int64_t coordinates_;
  int64_t kept_;
  int32_t exponent_ = 0;
  MetricKind metric_;
  // The distance that a scaled cost of 1 stands for.
  double unit_ = 1;
  float diagonal_weight_;
  double negative_gaps_ = 0;
  // False when float4 has nothing to add to the shape.
  bool usable_ = false;
  Buffer<float> values_;
  Buffer<float> facets_;
  Buffer<Gap> gaps_;
};

}  // namespace timewarp::index
