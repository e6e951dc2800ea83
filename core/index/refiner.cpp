#include "core/index/refiner.hpp"

#include <algorithm>
#include <utility>

#include "core/base/assert.hpp"
#include "core/index/paa_bound.hpp"

namespace timewarp::index {
namespace {

// Fewer rows of one shape do not repay making an envelope for it.
constexpr size_t kFewestForEnvelope = 4;
// The inter-sequence sweep keeps a vector for each point of the query.
constexpr int64_t kLongestQuery = int64_t{1} << 21;

QuantisedLayout layout_of(Shape shape) { return {shape.length, shape.coordinates}; }

}  // namespace

bool Refiner::takes(Shape shape) const {
  const Measure& measure = query_.measure();
  if (shape.length <= 0 || !query_.usable() || query_.series().length > kLongestQuery ||
      !InterSequenceSweep::allows(measure))
    return false;
  return layout_of(shape).fine ||
         (measure.properties.linear && !measure.gaps_vary() && query_.least_weight() > 0 &&
          !query_.comparison().paths.is_relaxed());
}

// All rows here have the query's number of coordinates, so equal length means equal layout.
void Refiner::refine(std::span<Entry> entries, const uint32_t* words, double threshold) {
  const auto length_of = [](const Entry& entry) { return entry.shape.length; };
  if (!std::ranges::is_sorted(entries, {}, length_of)) std::ranges::sort(entries, {}, length_of);
  entries_ = entries;
  stored_words_ = words;
  candidates_.clear();
  for (int64_t k = 0, first = 0; k < std::ssize(entries); ++k) {
    const Shape shape = entries[k].shape;
    candidates_.push_back({entries[k].bound, {nullptr, shape.length, shape.coordinates}, k});
    if (k + 1 < std::ssize(entries) && entries[k + 1].shape.length == shape.length) continue;
    const std::span<Candidate> same_shape = std::span(candidates_).subspan(first);
    first = k + 1;
    if (threshold == kInfinity) continue;
    shape.coordinates == 1 ? bound_by_segments(same_shape, threshold)
                           : bound_by_points(same_shape, threshold);
  }
  const auto far =
      std::partition(candidates_.begin(), candidates_.end(),
                     [threshold](const Candidate& each) { return each.bound < threshold; });
  cascade_.raise_bounds({candidates_.begin(), far}, threshold, Precision::kCoarse, this);
  for (const Candidate& each : candidates_) entries[each.tag].bound = each.bound;
}

// The candidates have one shape.
void Refiner::bound_by_points(std::span<Candidate> candidates, double threshold) {
  const Entry& first = entries_[candidates.front().tag];
  if (candidates.size() < kFewestForEnvelope ||
      !QuantisedKeogh::suits(query_, first.shape, workspace_))
    return;
  if (!keogh_ || keogh_->length() != first.shape.length)
    keogh_.emplace(query_, first.shape.length, workspace_);
  const float enough = keogh_->margin().sum_over(threshold);
  for (Candidate& each : candidates) {
    const float sum = keogh_->sum(stored_words_ + entries_[each.tag].first_word, enough);
    each.bound = std::max(each.bound, keogh_->margin().bound(sum));
    workspace_.check_interrupts(first.words);
  }
}

QuantisedBatch Refiner::interleaved(std::span<const Candidate> batch) {
  TIMEWARP_ASSERT(!batch.empty() && batch.size() <= kBatch);
  PerLane<const void*> arrays{};
  for (size_t lane = 0; lane < kBatch; ++lane)
    arrays[lane] = stored_words_ + entries_[batch[std::min(lane, batch.size() - 1)].tag].first_word;
  const Entry& longest = entries_[batch.back().tag];
  lane_kernels().transpose(arrays, longest.words,
                           words_.reserve(longest.words * kBatch, workspace_));
  workspace_.check_interrupts(16 * int64_t{longest.words});
  return {longest.shape, words_.data()};
}

// The candidates have one shape.
void Refiner::bound_by_segments(std::span<Candidate> candidates, double threshold) {
  const Shape shape = entries_[candidates.front().tag].shape;
  if (candidates.size() < kFewestForEnvelope || !layout_of(shape).fine ||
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
  while (!candidates.empty()) {
    const auto batch = candidates.first(std::min<size_t>(candidates.size(), kBatch));
    PerLane<float> sums;
    paa_kernels().sum_quantised(interleaved(batch), query_, *envelope_, enough, sums, scratch);
    for (size_t lane = 0; lane < batch.size(); ++lane)
      batch[lane].bound = std::max(batch[lane].bound, margin.bound(sums[lane]));
    candidates = candidates.subspan(batch.size());
  }
}

int64_t Refiner::points_per_box(const Candidate& candidate) const {
  return layout_of(entries_[candidate.tag].shape).points_per_box();
}

const float* Refiner::boxes(std::span<const Candidate> batch) {
  const QuantisedBatch words = interleaved(batch);
  const int64_t count = layout_of(words.shape).boxes() * query_.series().coordinates;
  dequantise(words, query_, scratch_.reserve(count * 2 * kBatch, workspace_));
  return scratch_.data();
}

}  // namespace timewarp::index
