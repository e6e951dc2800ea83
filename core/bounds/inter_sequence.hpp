#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "core/bounds/envelope.hpp"
#include "core/bounds/lane_job.hpp"

namespace timewarp {

// Lower bounds for a batch of series at once. It runs the measure's own rule in narrow numbers, one
// series a lane, on distances that are never too large. It may stop once all are over the
// threshold.
class InterSequenceSweep {
 public:
  enum class Precision : uint8_t {
    // float4: within a part in a thousand or so of the distance.
    kFine,
    // 16-bit integers where the rule and the threshold allow them. A bound may fall short by a
    // twelfth
    // of the threshold, and need not go far above it.
    kCoarse,
  };

  // Whether the measure allows it at all.
  static bool allows(const Measure& measure);

  // How many of the first items make a batch. Their lengths ascend. Lanes share the union of their
  // windows, which loosens each bound, so the lengths must be close.
  template <class Item>
  static size_t batch_size(std::span<Item> items, auto length_of) {
    const int64_t shortest = length_of(items.front());
    size_t count = 1;
    while (count < std::min<size_t>(kBatch, items.size()) &&
           length_of(items[count]) <= shortest + 2 + shortest / 32)
      ++count;
    return count;
  }

  // The query must be usable, and outlast this.
  InterSequenceSweep(const ScaledQuery& query, Workspace& workspace);

  PerLane<double> bound(std::span<const Series> batch, double threshold, Precision precision);

  // For series that are known only by a box around each point, or around each block of points. The
  // caller fills in so many rows as LaneJob lays them out, scaled as the query is.
  float* boxes(int64_t rows) {
    return boxes_.reserve(rows * query_.series().coordinates * 2 * kBatch, workspace_);
  }
  // Blocks need linear costs, with gaps that do not vary and ends that are not relaxed.
  PerLane<double> bound_boxes(std::span<const int32_t> lengths, int64_t points_per_box,
                              double threshold);

 private:
  LaneJob<float> describe(std::span<const int32_t> lengths, int64_t points_per_box);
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
  Buffer<float> boxes_;
  Buffer<float> scratch_;
  Envelope envelope_;
  Window covered_;
  Buffer<Gap<PerLane<float>>> row_gaps_;
  Buffer<Gap<float>> column_gaps_;
  // The sum of the query's gaps that are negative.
  double negative_gaps_ = 0;

  // The greatest factor that the query's range allows; 0 if integers do not suit the metric.
  IntegerScale widest_scale_;
  // That of `integers_`, which holds the query, its envelope and then the boxes.
  IntegerScale scale_;
  Buffer<int16_t> integers_;
};

// The inter-sequence sweep for series that are at hand, where it pays. It is set up on first use.
class LaneFilter {
 public:
  // It keeps a reference to all three.
  LaneFilter(const Series& query, const Comparison& comparison, Workspace& workspace)
      : query_(query), comparison_(comparison), workspace_(workspace) {}

  // Whether it could take such a series, in the memory that is left.
  [[nodiscard]] bool suits(const Series& series) const;
  // There are none if it would not pay.
  std::optional<PerLane<double>> bound(std::span<const Series> batch, double threshold,
                                       InterSequenceSweep::Precision precision);

 private:
  const Series& query_;
  const Comparison& comparison_;
  Workspace& workspace_;
  std::optional<ScaledQuery> scaled_;
  std::optional<InterSequenceSweep> sweep_;
};

}  // namespace timewarp
