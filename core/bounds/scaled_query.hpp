#pragma once

#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/bounds/margin.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp {

// Bounds leave out the coordinates after these. The index's stored format depends on it.
inline constexpr int64_t kMaxKeptCoordinates = 256;

// A query and its comparison in float4, scaled by a power of two so that every value is under 1 in
// magnitude. Other series are scaled likewise, and then no sum can overflow at any magnitude.
class ScaledQuery {
 public:
  // Another series may be moved towards 0 in any way that leaves its scaled values under 2^41. A
  // series that was moved has a value of at least this magnitude.
  static constexpr float kSignOfMoving = 0x1p29F;

  // Represents comparison.bounding(). Keeps a view of its vectors, but copies the series.
  ScaledQuery(const Series& query, const Comparison& comparison, Workspace& workspace);

  // False if float4 can give no bound. Then only comparison, measure and series may be called.
  [[nodiscard]] bool usable() const { return usable_; }
  [[nodiscard]] const Comparison& comparison() const { return comparison_; }
  [[nodiscard]] const Measure& measure() const { return comparison_.measure; }
  // With only the coordinates that are kept.
  [[nodiscard]] const Series& series() const { return series_; }

  // Values were divided by two to this power.
  [[nodiscard]] int32_t exponent() const { return exponent_; }
  // For univariate series, this is l1 or sqeuclidean.
  [[nodiscard]] MetricKind metric() const { return metric_; }
  [[nodiscard]] std::span<const float> facets() const { return facets_.span(); }

  // A scaled cost and a weight, lowered into a safe range so that bounds stay valid.
  [[nodiscard]] float cost(double unscaled) const;
  [[nodiscard]] static float weight(double given);
  // A scaled threshold parameter, raised by more than float4 rounding may add to a point distance.
  [[nodiscard]] float threshold(double unscaled) const;
  // For linear costs that are never negative: a point at distance d from all that it may pair with
  // costs at least least_weight * min(d, cap).
  [[nodiscard]] float least_weight() const {
    return weight(measure().properties.linear.value_or(LinearCosts()).least_weight());
  }
  [[nodiscard]] float cap() const;

  // For a sum over a series of this length that was rounded at most `roundings` times in sequence.
  // The caller must still call Margin::read_out.
  [[nodiscard]] Margin margin(int64_t length, int64_t roundings) const {
    return {roundings,
            static_cast<double>((length + series_.length) * series_.coordinates) * 0x1p-60,
            measure().properties.counts ? 1 : unit_};
  }

 private:
  void scale_values(const Series& query, Workspace& workspace);
  void scale_metric(Workspace& workspace);

  Comparison comparison_;
  Series series_;
  int32_t exponent_ = 0;
  MetricKind metric_;
  // The distance that a scaled cost of 1 stands for.
  double unit_ = 1;
  bool usable_ = false;
  Buffer<float> values_;
  Buffer<float> facets_;
};

}  // namespace timewarp
