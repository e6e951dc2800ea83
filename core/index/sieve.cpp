#include "core/index/sieve.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/index/segment_bound.hpp"

namespace timewarp::index {
namespace {

// Enough to fill the lanes with rows of like length, and few enough to stay in the cache.
constexpr size_t kEntriesAtOnce = 512;
constexpr int32_t kWordsAtOnce = 1 << 16;

constexpr size_t kMaxPlans = 2048;
// How many likely rows guess_limit refines for each that it is asked for.
constexpr int64_t kGuessesPerRow = 3;
constexpr int64_t kGroupsPerThinning = 256;

template <class Visit>
void for_each_slot(SlotMask slots, Visit visit) {
  for (; slots != 0; slots &= slots - 1) visit(std::countr_zero(slots));
}

}  // namespace

Sieve::Sieve(Store& store, const Series& query, const Comparison& comparison, Workspace& workspace)
    : store_(store),
      workspace_(workspace),
      query_(query, comparison, workspace),
      refiner_(query_, workspace),
      plans_(&workspace),
      wanted_(&workspace),
      passed_(&workspace) {}

void Sieve::rewind() {
  store_.rewind();
  next_group_ = 0;
  at_end_ = false;
  unread_ = {};
}

Sieve::Plan::Plan(const ScaledQuery& query, Shape shape, Workspace& workspace)
    : shape_bound(query.bound_from_shape(shape)) {
  if (shape_bound == kRefusedBound) return;
  uses_copy = query.uses_copy(shape);
  if (query.uses_summary(shape)) {
    outline.emplace(query, shape, Segments::of_summary(shape.length), workspace);
  }
}

const Sieve::Plan& Sieve::plan_for(Shape shape) {
  if (last_plan_ != nullptr && shape == last_shape_) return *last_plan_;
  last_plan_ = nullptr;
  if (plans_.size() >= kMaxPlans || workspace_.available_bytes() < workspace_.used_bytes()) {
    plans_.clear();
  }
  const auto key = std::bit_cast<uint64_t>(shape);
  last_plan_ = &plans_.try_emplace(key, query_, shape, workspace_).first->second;
  last_shape_ = shape;
  return *last_plan_;
}

// Reads one group, if there is one left.
template <class Visit>
void Sieve::read_group(const SlotSet& among, Visit visit) {
  if (unread_.empty()) unread_ = store_.next_groups();
  at_end_ = unread_.empty();
  if (at_end_) return;
  const Group& group = unread_.front();
  for (SlotMask left = among.in_group(next_group_); left != 0;) {
    const int first = std::countr_zero(left);
    const Shape shape = group.shape(first);
    const SlotMask slots = group.slots_shaped(shape) & left;
    left &= ~slots;
    if (group.is_free(first)) continue;
    visit(Alike{group, next_group_ * kGroupSize, slots, shape, plan_for(shape)});
    workspace_.spend(64);
  }
  workspace_.spend(8);
  unread_ = unread_.subspan(1);
  ++next_group_;
}

void Sieve::sift(const Alike& alike, double limit) {
  const Plan& plan = alike.plan;
  if (plan.shape_bound >= limit) return;
  SlotMask slots = alike.slots;
  PerSlot<float> sums;
  if (plan.outline) {
    slots &= sum_summaries(alike.group, query_, *plan.outline,
                           plan.outline->margin.sum_reaching(limit), sums);
  }
  for_each_slot(slots, [&](int slot) {
    double bound = plan.shape_bound;
    if (plan.outline) bound = std::max(bound, plan.outline->margin.bound(sums[slot]));
    if (bound >= limit) return;
    const Entry entry = alike.entry(slot, bound);
    if (plan.uses_copy) return want_copy(entry);
    passed_.push_back(entry);
  });
}

void Sieve::want_copy(Entry entry) {
  entry.first_word = wanted_words_;
  entry.words = static_cast<int32_t>(copy_words(entry.shape));
  wanted_.push_back(entry);
  wanted_words_ += entry.words;
}

bool Sieve::has_enough_to_refine() const {
  return wanted_.size() >= kEntriesAtOnce || wanted_words_ >= kWordsAtOnce;
}

void Sieve::refine(double limit) {
  if (words_.size() < wanted_words_) {
    words_ = {};
    words_ = Buffer<uint32_t>(wanted_words_ + wanted_words_ / 8, workspace_);
  }
  store_.read_copies(wanted_, words_.data());
  std::erase_if(wanted_, [](const Entry& entry) { return !entry.found; });
  refiner_.refine(wanted_, words_.data(), limit);
  for (const Entry& entry : wanted_) {
    if (entry.bound < limit) passed_.push_back(entry);
  }
  wanted_.clear();
  wanted_words_ = 0;
}

std::span<const Candidate> Sieve::next(double limit, const SlotSet& among) {
  passed_.clear();
  while (!at_end_ && !has_enough_to_refine() && passed_.size() < kEntriesAtOnce) {
    read_group(among, [&](const Alike& alike) { sift(alike, limit); });
  }
  refine(limit);
  return passed_;
}

double Sieve::guess_limit(int64_t count, const SlotSet& among) {
  struct Guess {
    float unlikeness;
    Entry entry;
    bool operator<(const Guess& other) const { return unlikeness < other.unlikeness; }
  };
  std::pmr::vector<Guess> likely(&workspace_);
  float worst = HUGE_VALF;
  const auto keep_likely = [&](const Alike& alike) {
    const Plan& plan = alike.plan;
    if (!plan.outline || !plan.uses_copy) return;
    PerSlot<float> guesses;
    const SlotMask slots =
        alike.slots & guess_summaries(alike.group, query_, *plan.outline, worst, guesses);
    if (slots == 0) return;
    PerSlot<float> sums;
    sum_summaries(alike.group, query_, *plan.outline, HUGE_VALF, sums);
    for_each_slot(slots, [&](int slot) {
      const double bound = std::max(plan.shape_bound, plan.outline->margin.bound(sums[slot]));
      likely.push_back({guesses[slot], alike.entry(slot, bound)});
    });
  };
  const auto drop_unlikely = [&, kept = count * kGuessesPerRow] {
    if (std::ssize(likely) <= kept) return;
    std::nth_element(likely.begin(), likely.begin() + kept, likely.end());
    worst = likely[kept].unlikeness;
    likely.resize(kept);
  };
  rewind();
  for (int64_t read = 0; !at_end_; ++read) {
    // The longer the store, the thinner the sample: a limit that is a little high costs little.
    for (int64_t skip = unread_.empty() ? read / kGroupsPerThinning : 0; skip > 0; --skip) {
      next_group_ += store_.skip_groups();
    }
    read_group(among, keep_likely);
    if (std::ssize(likely) >= 2 * count * kGuessesPerRow) drop_unlikely();
  }
  // With so few rows, the pass itself costs no more than refining the guesses would.
  if (std::ssize(likely) <= count * kGuessesPerRow && worst == HUGE_VALF) return kInfinity;
  drop_unlikely();

  passed_.clear();
  for (const Guess& guess : likely) {
    want_copy(guess.entry);
    if (has_enough_to_refine()) refine(kInfinity);
  }
  refine(kInfinity);
  if (std::ssize(passed_) < count) return kInfinity;
  std::ranges::nth_element(passed_, passed_.begin() + count - 1, {}, &Candidate::bound);
  return std::nextafter(passed_[count - 1].bound, kInfinity);
}

}  // namespace timewarp::index
