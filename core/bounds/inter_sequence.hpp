#pragma once

#include <optional>

#include "core/bounds/bound.hpp"
#include "core/bounds/lane_job.hpp"

namespace timewarp {

// Lower bounds for a batch of series by inter-sequence SIMD: the measure's own recurrence with one
// series a lane, in float4 or 16-bit integers, on point distances that are never too large. It may
// stop once all lanes are over the threshold.
class InterSequenceSweep {
 public:
  // Whether the measure's properties allow this bound.
  static bool allows(const Measure& measure);

  // The query must be usable, and outlast this.
  InterSequenceSweep(const ScaledQuery& query, Workspace& workspace);

  PerLane<double> bound(std::span<const Series> batch, double threshold, Precision precision);

  // For the boxes of a BoxSource. Boxes around blocks of points need linear costs, with gaps that
  // do not vary and ends that are not relaxed.
  PerLane<double> bound_boxes(const float* boxes, std::span<const int32_t> lengths,
                              int64_t points_per_box, double threshold);

 private:
  LaneJob<float> describe(const float* boxes, std::span<const int32_t> lengths,
                          int64_t points_per_box);
  PerLane<double> run(LaneJob<float>& job, double threshold, Precision precision);
  void measure_gaps(LaneJob<float>& job);
  void bound_gaps(LaneJob<float>& job, PerLane<Margin>& margins);
  bool fit_integers(const LaneJob<float>& job, float threshold);
  PerLane<int16_t> sweep_integers(const LaneJob<float>& job, int leeway);

  const ScaledQuery& query_;
  Workspace& workspace_;
  Numbers<float> numbers_{};
  PerLane<int32_t> lengths_{};
  PerLane<int32_t> rows_{};
  Buffer<float> points_;
  Buffer<float> scratch_;
  Envelope envelope_;
  Window covered_;
  Buffer<Gap<PerLane<float>>> row_gaps_;
  Buffer<Gap<float>> column_gaps_;
  // The sum of the query's gaps that are negative.
  double negative_gaps_ = 0;

  // The greatest factor that the query's range allows; 0 if integers do not suit the metric.
  IntegerScale widest_scale_;
  // The scale of `integers_`, which holds the query, its envelope and then the boxes.
  IntegerScale scale_;
  Buffer<int16_t> integers_;
};

// The cascade's step for a batch. The sweep is set up on first use.
class InterSequenceBound {
 public:
  // The name that EXPLAIN has had since release 1.1.
  static constexpr const char* kName = "Lane Sweep";
  static constexpr bool kTakesBoxes = true;

  // Whether it could take a batch of such series, in the memory that is left.
  static bool suits(const Query& query, const Series& series, const Workspace& workspace);
  void raise(Batch& batch);

 private:
  std::optional<ScaledQuery> scaled_;
  std::optional<InterSequenceSweep> sweep_;
};

}  // namespace timewarp
