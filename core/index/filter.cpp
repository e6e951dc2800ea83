#include "core/index/filter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/bounds/keogh.hpp"
#include "core/index/paa_bound.hpp"
#include "core/search/top_k.hpp"

namespace timewarp::index {
namespace {

// Enough to fill the lanes with rows of similar length, and few enough to stay in the cache.
constexpr size_t kEntriesAtOnce = 512;
constexpr int32_t kWordsAtOnce = 1 << 16;

// Stands for every greater bound, Infinity included.
constexpr double kFar = 1e300;

constexpr size_t kMaxShapes = 2048;
// likely_rows returns this many times the number of rows that it is asked for.
constexpr int64_t kGuessesPerRow = 3;
constexpr int64_t kGroupsPerThinning = 256;

template <class Visit>
void for_each_slot(SlotMask slots, Visit visit) {
  for (; slots != 0; slots &= slots - 1) visit(std::countr_zero(slots));
}

}  // namespace

Filter::Filter(Store& store, const Series& query, const Comparison& comparison,
               Workspace& workspace)
    : store_(store),
      workspace_(workspace),
      coordinates_(query.coordinates),
      comparison_(comparison),
      query_(query, comparison, workspace),
      refiner_({query, comparison}, query_, workspace),
      shapes_(&workspace),
      wanted_(&workspace),
      passed_(&workspace) {}

void Filter::rewind() {
  store_.rewind();
  next_group_ = 0;
  at_end_ = false;
  unread_ = {};
}

Filter::ShapeBounds::ShapeBounds(const Filter& filter, Shape shape) : shape_bound(kNullBound) {
  if (shape.null()) return;
  const ScaledQuery& query = filter.query_;
  const int64_t columns = query.series().length;
  try {
    // A grid checks shapes, and reads no value until it is asked for one.
    const Grid checked({nullptr, shape.length, shape.coordinates},
                       {nullptr, columns, filter.coordinates_}, filter.comparison_);
  } catch (const Error&) {
    shape_bound = kRefusedBound;
    return;
  }
  shape_bound = std::clamp(length_bound(query.comparison(), shape.length, columns), -DBL_MAX, kFar);
  // Any row may have an invalid latitude, and must then reach the caller to raise the error.
  if (query.comparison().metric.kind == MetricKind::kHaversine) shape_bound = -DBL_MAX;
  uses_quantised = filter.refiner_.takes(shape);
  uses_summary = PaaEnvelope::bounds(query) && PaaEnvelope::fits(query, shape, filter.workspace_);
  if (uses_summary || (uses_quantised && PaaEnvelope::fits(query, shape, filter.workspace_))) {
    envelope.emplace(query, shape, Segments::of_summary(shape.length), filter.workspace_);
  }
}

const Filter::ShapeBounds& Filter::bounds_for(Shape shape) {
  if (last_bounds_ != nullptr && shape == last_shape_) return *last_bounds_;
  last_bounds_ = nullptr;
  if (shapes_.size() >= kMaxShapes || workspace_.available_bytes() < workspace_.used_bytes()) {
    shapes_.clear();
  }
  const auto key = std::bit_cast<uint64_t>(shape);
  last_bounds_ = &shapes_.try_emplace(key, *this, shape).first->second;
  last_shape_ = shape;
  return *last_bounds_;
}

// Reads one group, if there is one left.
template <class Visit>
void Filter::read_group(const SlotSet& among, Visit visit) {
  if (unread_.empty()) unread_ = store_.next_groups();
  at_end_ = unread_.empty();
  if (at_end_) return;
  const SummaryGroup& group = unread_.front();
  for (SlotMask left = among.in_group(next_group_); left != 0;) {
    const int first = std::countr_zero(left);
    const Shape shape = group.shape(first);
    const SlotMask slots = group.slots_shaped(shape) & left;
    left &= ~slots;
    if (group.is_free(first)) continue;
    visit(SameShape{group, next_group_ * kGroupSize, slots, shape, bounds_for(shape)});
    workspace_.check_interrupts(64);
  }
  workspace_.check_interrupts(8);
  unread_ = unread_.subspan(1);
  ++next_group_;
}

void Filter::check_summaries(const SameShape& rows, double threshold, bool refines) {
  const ShapeBounds& bounds = rows.bounds;
  counts_.read += std::popcount(rows.slots);
  counts_.by_summary += std::popcount(rows.slots);
  if (bounds.shape_bound >= threshold) return;
  SlotMask slots = rows.slots;
  PerLane<float> sums;
  if (bounds.uses_summary) {
    slots &= paa_kernels().sum_summaries(rows.group, query_, *bounds.envelope,
                                         bounds.envelope->margin.sum_over(threshold), sums);
  }
  for_each_slot(slots, [&](int slot) {
    double bound = bounds.shape_bound;
    if (bounds.uses_summary) bound = std::max(bound, bounds.envelope->margin.bound(sums[slot]));
    if (bound >= threshold) return;
    const Entry entry = rows.entry(slot, bound);
    --counts_.by_summary;
    if (refines && bounds.uses_quantised) return want_quantised(entry);
    passed_.push_back(entry);
  });
}

void Filter::want_quantised(Entry entry) {
  entry.first_word = wanted_words_;
  entry.words = static_cast<int32_t>(quantised_words(entry.shape));
  wanted_.push_back(entry);
  wanted_words_ += entry.words;
}

bool Filter::has_enough_to_refine() const {
  return wanted_.size() >= kEntriesAtOnce || wanted_words_ >= kWordsAtOnce;
}

void Filter::refine(double threshold) {
  if (words_.size() < wanted_words_ + kMaxQuantisedWords) {
    words_ = {};
    words_ =
        Buffer<uint32_t>(wanted_words_ + wanted_words_ / 8 + kMaxQuantisedWords, 0, workspace_);
  }
  store_.read_quantised(wanted_, words_.data());
  std::erase_if(wanted_, [](const Entry& entry) { return !entry.found; });
  refiner_.refine(wanted_, words_.data(), threshold);
  for (const Entry& entry : wanted_) {
    if (entry.bound < threshold) passed_.push_back(entry);
    counts_.by_quantised += entry.bound < threshold ? 0 : 1;
  }
  wanted_.clear();
  wanted_words_ = 0;
}

std::span<const FoundRow> Filter::next(double threshold, const SlotSet& among) {
  passed_.clear();
  while (!at_end_ && !has_enough_to_refine() && passed_.size() < kEntriesAtOnce) {
    read_group(among, [&](const SameShape& rows) { check_summaries(rows, threshold, true); });
  }
  refine(threshold);
  return passed_;
}

std::span<const FoundRow> Filter::skim(double threshold, const SlotSet& among) {
  passed_.clear();
  read_group(among, [&](const SameShape& rows) { check_summaries(rows, threshold, false); });
  return passed_;
}

std::span<FoundRow> Filter::likely_rows(int64_t count, const SlotSet& among) {
  struct Guess {
    float rough_distance;
    Entry entry;
    bool operator<(const Guess& other) const { return rough_distance < other.rough_distance; }
  };
  TopK<Guess> likely(count * kGuessesPerRow, workspace_);
  const auto keep_likely = [&](const SameShape& rows) {
    const ShapeBounds& bounds = rows.bounds;
    if (!bounds.envelope || !bounds.uses_quantised) return;
    const float worst = likely.full() ? likely.worst().rough_distance : HUGE_VALF;
    PerLane<float> guesses;
    const SlotMask slots = rows.slots & paa_kernels().guess_summaries(
                                            rows.group, query_, *bounds.envelope, worst, guesses);
    if (slots == 0) return;
    PerLane<float> sums;
    paa_kernels().sum_summaries(rows.group, query_, *bounds.envelope, HUGE_VALF, sums);
    for_each_slot(slots, [&](int slot) {
      double bound = bounds.shape_bound;
      if (bounds.uses_summary) bound = std::max(bound, bounds.envelope->margin.bound(sums[slot]));
      likely.offer({guesses[slot], rows.entry(slot, bound)});
    });
  };
  rewind();
  for (int64_t read = 0; !at_end_; ++read) {
    // Sample more sparsely as the store goes on: a threshold that is a little high costs little.
    for (int64_t skip = unread_.empty() ? read / kGroupsPerThinning : 0; skip > 0; --skip) {
      next_group_ += store_.skip_groups();
    }
    read_group(among, keep_likely);
  }
  // With so few rows, the pass itself costs no more than refining the guesses would.
  if (!likely.full()) return {};

  passed_.clear();
  for (const Guess& guess : likely.heap()) {
    want_quantised(guess.entry);
    if (has_enough_to_refine()) refine(kInfinity);
  }
  refine(kInfinity);
  std::ranges::sort(passed_, {}, &FoundRow::bound);
  return passed_;
}

}  // namespace timewarp::index
