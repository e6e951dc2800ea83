#include "core/index/refiner.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/base/assert.hpp"
#include "core/index/paa_bound.hpp"

namespace timewarp::index {
namespace {

// Fewer rows of one shape leave too many lanes empty for their segments to pay.
constexpr size_t kFewestForSegments = 4;
// The inter-sequence sweep keeps a vector for each point of the query.
constexpr int64_t kLongestQuery = int64_t{1} << 21;

QuantisedLayout layout_of(Shape shape) { return {shape.length, shape.coordinates}; }

}  // namespace

Refiner::Refiner(const ScaledQuery& query, Workspace& workspace)
    : query_(query), workspace_(workspace) {
  if (query.usable() && query.series().length <= kLongestQuery &&
      InterSequenceSweep::allows(query.measure())) {
    lanes_.emplace(query, workspace);
  }
}

bool Refiner::takes(Shape shape) const {
  if (!lanes_ || shape.length <= 0) return false;
  const Measure& measure = query_.measure();
  return layout_of(shape).fine ||
         (measure.properties.linear && !measure.gaps_vary() && query_.least_weight() > 0 &&
          !query_.comparison().paths.is_relaxed());
}

void Refiner::refine(std::span<Entry> entries, const uint32_t* words, double threshold) {
  if (threshold != kInfinity) {
    const auto shape_of = [](const Entry& entry) { return std::bit_cast<uint64_t>(entry.shape); };
    if (!std::ranges::is_sorted(entries, {}, shape_of)) std::ranges::sort(entries, {}, shape_of);
    for (auto first = entries.begin(); first != entries.end();) {
      const auto end = std::find_if(
          first, entries.end(), [&](const Entry& entry) { return entry.shape != first->shape; });
      bound_by_segments({first, end}, words, threshold);
      first = end;
    }
  }
  const auto end = std::partition(entries.begin(), entries.end(), [threshold](const Entry& entry) {
    return entry.bound < threshold;
  });
  sweep({entries.begin(), end}, words, threshold);
}

QuantisedBatch Refiner::transposed(std::span<const Entry> batch, const uint32_t* words) {
  TIMEWARP_ASSERT(!batch.empty() && batch.size() <= kBatch);
  PerLane<const void*> arrays{};
  for (size_t lane = 0; lane < kBatch; ++lane)
    arrays[lane] = words + batch[std::min(lane, batch.size() - 1)].first_word;
  const int64_t count = batch.back().words;
  lane_kernels().transpose(arrays, count, words_.reserve(count * kBatch, workspace_));
  workspace_.check_interrupts(16 * count);
  return {batch.back().shape, words_.data()};
}

// The entries have one shape.
void Refiner::bound_by_segments(std::span<Entry> entries, const uint32_t* words, double threshold) {
  const Shape shape = entries.front().shape;
  if (entries.size() < kFewestForSegments || !layout_of(shape).fine ||
      !PaaEnvelope::bounds(query_) || !PaaEnvelope::fits(query_, shape, workspace_))
    return;
  const Segments segments = Segments::of_size(shape.length, kPointsPerWord);
  if (!envelope_ || shape != envelope_shape_) {
    envelope_.emplace(query_, shape, segments, workspace_);
    envelope_shape_ = shape;
  }
  float* scratch = scratch_.reserve(2 * kBatch * segments.count(), workspace_);
  const Margin margin = envelope_->margin;
  const float enough = margin.sum_over(threshold);
  while (!entries.empty()) {
    const std::span<Entry> batch = entries.first(std::min<size_t>(entries.size(), kBatch));
    PerLane<float> sums;
    paa_kernels().sum_quantised(transposed(batch, words), query_, *envelope_, enough, sums,
                                scratch);
    for (size_t lane = 0; lane < batch.size(); ++lane)
      batch[lane].bound = std::max(batch[lane].bound, margin.bound(sums[lane]));
    entries = entries.subspan(batch.size());
  }
}

void Refiner::sweep(std::span<Entry> entries, const uint32_t* words, double threshold) {
  // Rows with like bounds tend to reach the threshold together, and a batch lasts as long as any
  // lane.
  std::ranges::sort(entries, {},
                    [](const Entry& entry) { return std::pair(entry.shape.length, entry.bound); });
  const auto length_of = [](const Entry& entry) { return entry.shape.length; };
  while (!entries.empty()) {
    std::span<Entry> batch = entries.first(InterSequenceSweep::batch_size(entries, length_of));
    const int64_t points_per_box = layout_of(batch.front().shape).points_per_box();
    while (layout_of(batch.back().shape).points_per_box() != points_per_box)
      batch = batch.first(batch.size() - 1);
    PerLane<int32_t> lengths{};
    std::ranges::transform(batch, lengths.begin(), length_of);
    dequantise(transposed(batch, words), query_,
               lanes_->boxes(layout_of(batch.back().shape).boxes()));
    const PerLane<double> bounds =
        lanes_->bound_boxes(std::span(lengths).first(batch.size()), points_per_box, threshold);
    for (size_t lane = 0; lane < batch.size(); ++lane)
      batch[lane].bound = std::max(batch[lane].bound, bounds[lane]);
    entries = entries.subspan(batch.size());
  }
}

}  // namespace timewarp::index
