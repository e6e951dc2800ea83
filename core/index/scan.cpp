#include "core/index/scan.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/search/top_k.hpp"

namespace timewarp::index {
namespace {

constexpr int64_t kLargestRound = int64_t{1} << 22;
// A larger round soon finds a good threshold by itself.
constexpr int64_t kLargestGuessedRound = 1024;

bool nearer(const FoundRow& a, const FoundRow& b) { return a.bound < b.bound; }

}  // namespace

ThresholdScan::ThresholdScan(Store& store, const Series& query, const Comparison& comparison,
                             int64_t first_rows, Workspace& workspace)
    : filter_(store, query, comparison, workspace),
      left_(SlotSet::everything(workspace)),
      ready_(&workspace) {
  if (first_rows > 0) {
    const std::span<const FoundRow> likely =
        filter_.likely_rows(std::min(first_rows, kLargestGuessedRound), left_);
    ready_.assign(likely.rbegin(), likely.rend());
    for (const FoundRow& row : likely) left_.remove(row.position);
    filter_.counts().read = std::ssize(likely);
  }
  filter_.rewind();
}

std::optional<FoundRow> ThresholdScan::next(double threshold) {
  while (ready_.empty() || ready_.back().bound > threshold) {
    filter_.counts().by_quantised += std::ssize(ready_);
    ready_.clear();
    if (filter_.at_end()) return std::nullopt;
    // With no threshold yet, refining would rule nothing out.
    const std::span<const FoundRow> found =
        threshold == kInfinity ? filter_.skim(threshold, left_)
                               : filter_.next(std::nextafter(threshold, kInfinity), left_);
    ready_.assign(found.begin(), found.end());
    std::ranges::sort(ready_, std::greater(), &FoundRow::bound);
  }
  const FoundRow found = ready_.back();
  ready_.pop_back();
  return found;
}

// No bound of a row that is not NULL comes near the greatest float8.
std::optional<FoundRow> ThresholdScan::next_within(double max_distance) {
  return next(max_distance < kNullBound ? max_distance : std::nextafter(kNullBound, 0));
}

NearestScan::NearestScan(Store& store, const Series& query, const Comparison& comparison,
                         SlotSet among, int64_t first_round, Workspace& workspace)
    : workspace_(workspace),
      filter_(store, query, comparison, workspace),
      left_(std::move(among)),
      round_size_(std::min(first_round, kLargestRound)),
      ready_(&workspace) {}

std::optional<FoundRow> NearestScan::next() {
  while (ready_.empty()) {
    if (floor_ == kInfinity) return std::nullopt;
    run_round();
  }
  const FoundRow found = ready_.back();
  ready_.pop_back();
  return found;
}

void NearestScan::run_round() {
  // A growing vector briefly holds three times its size, and the filter needs room too.
  const auto affordable =
      static_cast<int64_t>(workspace_.available_bytes() / (8 * sizeof(FoundRow)));
  const auto held = static_cast<int64_t>(ready_.capacity());
  const int64_t size = std::min(round_size_, std::max({affordable, held, int64_t{1}}));
  double threshold = kInfinity;
  if (round_size_ <= kLargestGuessedRound) {
    const std::span<const FoundRow> likely = filter_.likely_rows(size, left_);
    if (std::ssize(likely) >= size) threshold = std::nextafter(likely[size - 1].bound, kInfinity);
  }

  TopK<FoundRow> best(size, workspace_);
  best.heap() = std::move(ready_);
  for (filter_.rewind(); !filter_.at_end();) {
    for (const FoundRow& candidate : filter_.next(threshold, left_)) {
      if (candidate.bound >= threshold) continue;
      best.offer(candidate, nearer);
      if (best.full()) threshold = best.worst().bound;
      workspace_.check_interrupts(32);
    }
  }
  ready_ = std::move(best.heap());
  for (auto end = ready_.end(); end != ready_.begin(); --end) {
    std::pop_heap(ready_.begin(), end, nearer);
    FoundRow& found = end[-1];
    left_.remove(found.position);
    // A bound may come out a little lower than in the round that ruled its row out.
    if (found.bound != kRefusedBound) found.bound = std::max(found.bound, floor_);
    workspace_.check_interrupts(32);
  }
  std::reverse(ready_.begin(), ready_.end());
  floor_ = std::max(floor_, threshold);
  round_size_ = std::min(round_size_ * kRoundGrowth, kLargestRound);
}

}  // namespace timewarp::index
