#include "core/index/refiner.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "core/index/envelope.hpp"
#include "core/index/segment_bound.hpp"

namespace timewarp::index {
namespace {

// Fewer rows of one shape leave too many lanes empty for a screen to pay.
constexpr size_t kFewestScreened = 4;

// Lanes share the union of their bands, which loosens each bound a little.
bool can_share_batch(Shape shortest, Shape other) {
  if (other.length == shortest.length) return true;
  if (other.length - shortest.length > 2 + shortest.length / 32) return false;
  const CopyLayout a(shortest.length, shortest.coordinates);
  const CopyLayout b(other.length, other.coordinates);
  return a.fine == b.fine && a.block == b.block;
}

}  // namespace

template <class T>
void Refiner::reserve(Buffer<T>& buffer, int64_t size) {
  if (buffer.size() >= size) return;
  buffer = {};
  buffer = Buffer<T>(size, workspace_);
}

void Refiner::refine(std::span<Entry> entries, const uint32_t* words, double limit) {
  if (limit != kInfinity) {
    const auto shape_of = [](const Entry& entry) { return std::bit_cast<uint64_t>(entry.shape); };
    if (!std::ranges::is_sorted(entries, {}, shape_of)) std::ranges::sort(entries, {}, shape_of);
    for (auto first = entries.begin(); first != entries.end();) {
      const auto end = std::find_if(
          first, entries.end(), [&](const Entry& entry) { return entry.shape != first->shape; });
      screen({first, end}, words, limit);
      first = end;
    }
  }
  const auto end = std::partition(entries.begin(), entries.end(),
                                  [limit](const Entry& entry) { return entry.bound < limit; });
  sweep({entries.begin(), end}, words, limit);
}

// The entries have one shape.
void Refiner::screen(std::span<Entry> entries, const uint32_t* words, double limit) {
  const Shape shape = entries.front().shape;
  if (entries.size() < kFewestScreened || !query_.uses_summary(shape) ||
      !CopyLayout(shape.length, shape.coordinates).fine) {
    return;
  }
  const Segments segments = Segments::of_size(shape.length, CopySegments::kPoints);
  if (!outline_ || shape != outlined_shape_) {
    outline_.emplace(query_, shape, segments, workspace_);
    outlined_shape_ = shape;
  }
  reserve(scratch_, segments.count() * CopySegments::kScratch);
  CopySegments copies{shape, words, {}, scratch_.data()};
  const Margin margin = outline_->margin;
  const float enough = margin.sum_reaching(limit);
  while (!entries.empty()) {
    const size_t count = std::min<size_t>(entries.size(), kGroupSize);
    for (size_t lane = 0; lane < kGroupSize; ++lane) {
      copies.first_word[lane] = entries[std::min(lane, count - 1)].first_word;
    }
    PerSlot<float> sums;
    sum_copy_segments(copies, query_, *outline_, enough, sums);
    for (size_t lane = 0; lane < count; ++lane) {
      entries[lane].bound = std::max(entries[lane].bound, margin.bound(sums[lane]));
    }
    workspace_.spend(4 * shape.length);
    entries = entries.subspan(count);
  }
}

void Refiner::sweep(std::span<Entry> entries, const uint32_t* words, double limit) {
  // Rows with like bounds tend to reach the limit together, and a batch lasts as long as any lane.
  std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
    return std::pair(a.shape.length, a.bound) < std::pair(b.shape.length, b.bound);
  });
  while (!entries.empty()) {
    const int64_t lanes = copy_lanes();
    int64_t count = 1;
    while (count < std::min(lanes, std::ssize(entries)) &&
           can_share_batch(entries.front().shape, entries[count].shape)) {
      ++count;
    }
    sweep_batch(entries.first(count), words, limit, lanes);
    entries = entries.subspan(count);
  }
}

void Refiner::sweep_batch(std::span<Entry> entries, const uint32_t* words, double limit,
                          int64_t lanes) {
  const Shape longest = entries.back().shape;
  const Series query = query_.series();
  CopyBatch batch{
      {longest.length, longest.coordinates},
      {query_.band(longest.length).lowest, query_.band(entries.front().shape.length).highest},
      words};
  const bool sloped = !query_.measure().side_slope.empty();
  if (batch.layout.fine) batch.envelope = envelope(longest.length, batch.band);
  if (sloped) {
    gaps_ = Buffer<float>(2 * lanes * longest.length, 0, workspace_);
    batch.gaps = gaps_.data();
  }
  const int64_t points_per_box = batch.layout.points_per_box();
  const int64_t steps = query.length + (batch.layout.fine ? longest.length : 0);
  PerSlot<Margin> margins{};
  margins.fill(query_.margin(longest.length, steps + query.coordinates));
  for (int64_t lane = 0; lane < std::ssize(entries); ++lane) {
    const Entry& entry = entries[lane];
    if (sloped) margins[lane].offset = unpack_gaps(entry, words, lane, lanes);
    batch.first_word[lane] = entry.first_word;
    batch.last_word[lane] = entry.first_word + entry.words - 1;
    batch.boxes[lane] = static_cast<int32_t>((entry.shape.length - 1) / points_per_box + 1);
    batch.limits[lane] = margins[lane].sum_reaching(limit);
  }
  // Their limits stay 0, so they never keep the sweep going.
  for (auto lane = std::ssize(entries); lane < kGroupSize; ++lane) {
    batch.first_word[lane] = batch.first_word[lane - 1];
    batch.last_word[lane] = batch.last_word[lane - 1];
    batch.boxes[lane] = batch.boxes[lane - 1];
  }
  reserve(scratch_, copy_scratch_size(batch, query_, lanes));
  const PerSlot<float> sums = sweep_copies(batch, query_, scratch_.data(), workspace_);
  for (int64_t lane = 0; lane < std::ssize(entries); ++lane) {
    entries[lane].bound = std::max(entries[lane].bound, margins[lane].bound(sums[lane]));
  }
}

const Interval* Refiner::envelope(int64_t length, Diagonals band) {
  if (length == envelope_length_ && band.lowest == envelope_band_.lowest &&
      band.highest == envelope_band_.highest) {
    return envelope_.data();
  }
  const Series query = query_.series();
  envelope_length_ = 0;
  reserve(envelope_, length * query.coordinates);
  for (int64_t c = 0; c < query.coordinates; ++c) {
    SlidingEnvelope sliding(query, c, band, workspace_);
    for (int64_t i = 0; i < length; ++i) envelope_[i * query.coordinates + c] = sliding.next();
  }
  envelope_length_ = length;
  envelope_band_ = band;
  return envelope_.data();
}

// Rounding is monotone, so the reference's own sum at a box's cheapest corner bounds the gap.
// Returns a lower bound on what negative gaps, on both sides, can take off the distance.
double Refiner::unpack_gaps(const Entry& entry, const uint32_t* words, int64_t lane,
                            int64_t lanes) {
  const CopyLayout layout(entry.shape.length, entry.shape.coordinates);
  const Measure& measure = query_.measure();
  std::array<float, kMaxKeptCoordinates> corner{};
  double negative = query_.negative_gaps();
  for (int64_t i = 0; i < entry.shape.length; ++i) {
    for (int64_t c = 0; c < layout.kept; ++c) {
      const Interval value = read_value(words + entry.first_word, layout, i, c);
      corner[c] = measure.side_slope[c] < 0 ? value.high : value.low;
    }
    const double cost = measure.side_cost_at(corner.data());
    const Gap gap = query_.scale_gap(cost);
    gaps_[2 * i * lanes + lane] = gap.charge;
    gaps_[(2 * i + 1) * lanes + lane] = gap.credit;
    negative += std::min(cost, 0.0);
  }
  workspace_.spend(8 * layout.kept * entry.shape.length);
  return negative * (1 + kPathError);
}

}  // namespace timewarp::index
