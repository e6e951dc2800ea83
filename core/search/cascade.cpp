#include "core/search/cascade.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/exact/methods.hpp"
#include "core/search/group_sweep.hpp"

namespace timewarp {
namespace {

// Enough to fill batches with candidates of similar lengths and bounds.
constexpr size_t kCandidatesAtOnce = 512;

// The most promising come first, since each may lower the threshold for the rest. Series with
// similar bounds also pass the threshold at about the same row, and a batch runs until all have.
void sort_into_batches(std::span<Candidate> candidates) {
  std::ranges::sort(candidates, {}, [](const Candidate& each) {
    return std::pair(each.series.length, each.bound);
  });
}

// A batch shares the union of its warping windows, which loosens each bound, so its lengths must be
// close. It also shares one size of box.
size_t next_batch_size(std::span<const Candidate> sorted, const BoxSource* boxes) {
  const Candidate& first = sorted.front();
  const auto differs = [&](const Candidate& each) {
    return each.series.length > first.series.length + 2 + first.series.length / 32 ||
           (boxes != nullptr && boxes->points_per_box(each) != boxes->points_per_box(first));
  };
  const auto most = sorted.first(std::min<size_t>(kBatch, sorted.size()));
  return std::ranges::find_if(most, differs) - most.begin();
}

}  // namespace

// Candidates that are over the threshold leave the batch, but stay in the caller's span.
void Cascade::apply_bounds(Batch& batch) {
  const auto drop_far = [&](size_t step) {
    size_t kept = 0;
    for (Candidate& each : batch.candidates) {
      if (!(each.bound > batch.threshold)) std::swap(each, batch.candidates[kept++]);
    }
    ruled_out_.at(step) += static_cast<int64_t>(batch.candidates.size() - kept);
    batch.candidates = batch.candidates.first(kept);
  };
  size_t step = 0;
  const auto apply = [&]<class Step>(Step& bound) {
    if (!batch.is_tight && !batch.candidates.empty() &&
        (batch.boxes == nullptr || Step::kTakesBoxes))
      bound.raise(batch);
    drop_far(step++);
  };
  if (batch.candidates.size() == 1) drop_far(0);
  std::apply([&](auto&... each) { (apply(each), ...); }, bounds_);
  workspace_.check_interrupts(16);
}

void Cascade::raise_bounds(std::span<Candidate> candidates, double threshold, Precision precision,
                           BoxSource* boxes) {
  sort_into_batches(candidates);
  for (size_t count = 0; !candidates.empty(); candidates = candidates.subspan(count)) {
    count = next_batch_size(candidates, boxes);
    Batch batch{query_, candidates.first(count), threshold, precision, boxes, workspace_};
    apply_bounds(batch);
  }
}

bool Cascade::rules_out(const Series& series, double threshold, std::optional<double> quick_bound) {
  Candidate one{quick_bound ? *quick_bound : query_.quick_bound(series, threshold, workspace_),
                series};
  if (one.bound <= threshold && threshold < kInfinity)
    raise_bounds({&one, 1}, threshold, Precision::kFine);
  return one.bound > threshold;
}

void Cascade::run(std::span<Candidate> candidates, Collector& collector) {
  sort_into_batches(candidates);
  const bool falls = collector.threshold_falls();
  size_t waiting = 0;
  for (size_t done = 0, count = 0; done < candidates.size(); done += count) {
    // With no threshold nothing can be ruled out, and one more distance may bring a threshold.
    const Candidate& first = candidates[done];
    const double threshold = collector.threshold(first.tag);
    const bool is_alone = falls && (threshold == kInfinity || first.bound > threshold);
    count = is_alone ? 1 : next_batch_size(candidates.subspan(done), nullptr);
    Batch batch{query_,    candidates.subspan(done, count),
                threshold, falls ? Precision::kCoarse : Precision::kFine,
                nullptr,   workspace_};
    for (const Candidate& each : batch.candidates)
      batch.threshold = std::max(batch.threshold, collector.threshold(each.tag));
    if (batch.threshold < kInfinity) apply_bounds(batch);
    if (falls) std::ranges::sort(batch.candidates, {}, &Candidate::bound);
    for (const Candidate& each : batch.candidates) {
      if (each.bound > collector.threshold(each.tag)) {
        ++ruled_out_.front();
      } else if (falls) {
        measure(each, batch.is_tight, collector);
      } else {
        candidates[waiting++] = each;
      }
    }
  }
  if (waiting > 0) measure_together(candidates.first(waiting), collector);
}

void Cascade::run(std::span<const Series> rows, Collector& collector) {
  std::pmr::vector<Candidate> candidates(&workspace_);
  for (int64_t row = 0; row < std::ssize(rows); ++row) {
    const double threshold = collector.threshold(row);
    workspace_.check_interrupts(2);
    if (threshold == -kInfinity) continue;
    workspace_.check_interrupts(16 + rows[row].value_count() / 8);
    const double bound = query_.quick_bound(rows[row], threshold, workspace_);
    if (bound <= threshold) candidates.push_back({bound, rows[row], row});
    if (candidates.size() < kCandidatesAtOnce) continue;
    run(candidates, collector);
    candidates.clear();
  }
  run(candidates, collector);
}

void Cascade::measure(const Candidate& candidate, bool is_tight, Collector& collector) {
  if (is_tight && collector.take_unmeasured(candidate.tag)) return;
  const std::optional<double> distance = distance_within(
      query_.query().grid(candidate.series), collector.threshold(candidate.tag), workspace_);
  if (distance) return collector.take(candidate.tag, *distance);
  ++ruled_out_.back();
}

void Cascade::measure_together(std::span<const Candidate> candidates, Collector& collector) {
  Buffer<Series> series(std::ssize(candidates), workspace_);
  std::ranges::transform(candidates, series.data(), &Candidate::series);
  GroupSweep(query_.query(), workspace_).measure(series.span(), [&](int64_t k, double distance) {
    if (distance <= collector.threshold(candidates[k].tag))
      return collector.take(candidates[k].tag, distance);
    ++ruled_out_.back();
  });
}

}  // namespace timewarp
