#include "core/index/paa_bound.hpp"

#include <array>

#include "core/base/each_target.hpp"
#include "core/index/quantisers-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace {

using index::PaaEnvelope;
using index::QuantisedBatch;
using index::SlotMask;
using index::SummaryGroup;
using Range = Box<Floats>;

// A range lies in memory as a vector of lows and a vector of highs.
constexpr int64_t kBoxFloats = 2 * kLanesOf<float>;

HWY_INLINE Range load_box(const float* from) { return {load(from), load(from + kLanesOf<float>)}; }

HWY_INLINE void store_box(const Range& box, float* to) {
  store(box.low, to);
  store(box.high, to + kLanesOf<float>);
}

HWY_INLINE Ints load_cells(const uint8_t* cells) {
  return hn::PromoteTo(LaneTag<int32_t>(),
                       hn::LoadU(hn::Rebind<uint8_t, LaneTag<int32_t>>(), cells));
}

HWY_INLINE Range all_boxes(index::Interval interval) {
  return {all(interval.low), all(interval.high)};
}

HWY_INLINE SlotMask store_results(Floats results, float threshold, int64_t slot,
                                  PerLane<float>& out) {
  hn::StoreU(results, LaneTag<float>(), out.data() + slot);
  std::array<uint8_t, 8> bits{};
  hn::StoreMaskBits(LaneTag<float>(), hn::Lt(results, all(threshold)), bits.data());
  return (bits[0] | SlotMask{bits[1]} << 8) << slot;
}

// The least that a run of points can cost, by Jensen's inequality.
template <bool kSquared, bool kCapped>
struct RunCost {
  Floats cap;

  // The points lie `mean` from their targets on average, and none lies beyond `farthest`.
  HWY_INLINE Floats add_to(Floats sum, float points, Floats mean, Floats farthest) const {
    Floats each = cost(mean);
    if constexpr (kCapped) {
      // A gap caps a point's cost. Scale the cost down so that it is within cap up to `farthest`.
      each = hn::Mul(each, hn::Div(cap, hn::Max(cost(hn::Max(farthest, all(0.0F))), cap)));
    }
    return hn::MulAdd(each, all(points), sum);
  }
  static HWY_INLINE Floats cost(Floats apart) { return kSquared ? hn::Mul(apart, apart) : apart; }
};

// What is known of one segment of each lane's row.
struct SegmentView {
  Range values;
  Range mean;
};

class SummarySource {
 public:
  HWY_INLINE SummarySource(const SummaryGroup& group, int64_t slot, const ScaledQuery& query)
      : quantisers_(group.quantiser_words() + slot, query), group_(group), slot_(slot) {}

  HWY_INLINE SegmentView read(int s) const {
    const Floats mean = start_of(group_.mean(s));
    // A mean lies up to a tick above its cell.
    return {
        {start_of(group_.low(s)), hn::Add(start_of(group_.high(s)), quantisers_.cell)},
        {mean, hn::MulAdd(quantisers_.tick, all(index::Quantiser::kTicksPerCell + 1.0F), mean)}};
  }
  [[nodiscard]] HWY_INLINE hn::Mask<LaneTag<float>> shrunk() const { return quantisers_.shrunk; }

 private:
  HWY_INLINE Floats start_of(const uint8_t* cells) const {
    return quantisers_.cell_start(load_cells(cells + slot_));
  }

  ScaledQuantisers quantisers_;
  const SummaryGroup& group_;
  int64_t slot_;
};

// For univariate series. Segments must be read in order.
class QuantisedSource {
 public:
  HWY_INLINE QuantisedSource(const QuantisedBatch& batch, int64_t slot, const ScaledQuery& query)
      : words_(batch.words + slot),
        quantisers_(words_, query),
        shape_(batch.shape),
        layout_(shape_.length, 1) {}

  HWY_INLINE SegmentView read(int s) {
    const int64_t chunk = layout_.chunk_start(s / 4, 0);
    if (s % 2 == 0) {
      spans_ = s % 4 == 0 ? word(chunk) : hn::ShiftRight<16>(spans_);
      start_ = quantisers_.cell_start(byte_of<0>(spans_));
      width_ = hn::MulAdd(to_floats(byte_of<1>(spans_)), quantisers_.tick, quantisers_.tick);
    }
    const Ints points = word(chunk + 1 + s % 4);
    const Ints a = byte_of<0>(points);
    const Ints b = byte_of<1>(points);
    const Ints c = byte_of<2>(points);
    const Ints d = byte_of<3>(points);
    const Range values{mark(hn::Min(hn::Min(a, b), hn::Min(c, d))),
                       hn::Add(mark(hn::Max(hn::Max(a, b), hn::Max(c, d))), width_)};
    // The zeros that pad a last word only widen its range, but they would move its mean.
    if ((s + 1) * index::kPointsPerWord > shape_.length) return {values, values};
    const Floats mean = mark(hn::ShiftRight<2>(hn::Add(hn::Add(a, b), hn::Add(c, d))));
    return {values, {mean, hn::MulAdd(width_, all(2.0F), mean)}};
  }
  [[nodiscard]] HWY_INLINE hn::Mask<LaneTag<float>> shrunk() const { return quantisers_.shrunk; }

 private:
  [[nodiscard]] HWY_INLINE Ints word(int64_t at) const { return load(words_ + at * kBatch); }
  [[nodiscard]] HWY_INLINE Floats mark(Ints part) const {
    return hn::MulAdd(to_floats(part), width_, start_);
  }

  const int32_t* words_;
  ScaledQuantisers quantisers_;
  index::Shape shape_;
  index::QuantisedLayout layout_;
  Ints spans_ = all(0);
  Floats start_ = all(0.0F);
  Floats width_ = all(0.0F);
};

HWY_INLINE Range hull(const Range& a, const Range& b) {
  return {hn::Min(a.low, b.low), hn::Max(a.high, b.high)};
}

// The hull of a sliding range of boxes, in amortised constant time. Each box up to a pivot is
// overwritten with the hull from it to the pivot, and `after_` is the hull of the boxes after that.
class SlidingHull {
 public:
  HWY_INLINE explicit SlidingHull(float* boxes) : boxes_(boxes), after_(load_box(boxes)) {}

  HWY_INLINE Range over(int first, int last) {
    if (first > pivot_) {
      pivot_ = last_ = last;
      after_ = load_box(at(last));
      Range before = after_;
      for (int s = last - 1; s >= first; --s) {
        before = hull(before, load_box(at(s)));
        store_box(before, at(s));
      }
    }
    while (last_ < last) after_ = hull(after_, load_box(at(++last_)));
    return hull(load_box(at(first)), after_);
  }

 private:
  [[nodiscard]] HWY_INLINE float* at(int64_t s) const { return boxes_ + s * kBoxFloats; }

  float* boxes_;
  Range after_;
  int pivot_ = -1;
  int last_ = -1;
};

// LB_Improved on segments: from the row to the query's envelope, then from the query to the row as
// projected onto that envelope. `projected` has room for a box for each segment.
template <bool kSquared, bool kCapped, class Source>
HWY_INLINE Floats sum_as(Source& source, const ScaledQuery& query, const PaaEnvelope& envelope,
                         float threshold, float* projected) {
  const RunCost<kSquared, kCapped> cost{all(kCapped ? query.cap() : 0.0F)};
  Floats sum = all(0.0F);
  int s = 0;
  for (const PaaEnvelope::Segment& segment : envelope.segments) {
    const SegmentView view = source.read(s);
    const Range lower = all_boxes(segment.lower.range);
    const Range upper = all_boxes(segment.upper.range);
    sum = cost.add_to(
        sum, segment.points,
        separation(view.mean, all_boxes({segment.lower.mean.low, segment.upper.mean.high})),
        hn::Max(hn::Sub(view.values.high, upper.low), hn::Sub(lower.high, view.values.low)));
    store_box({hn::Min(hn::Max(view.values.low, lower.low), upper.low),
               hn::Min(hn::Max(view.values.high, lower.high), upper.high)},
              projected + s++ * kBoxFloats);
  }
  if (!hn::AllFalse(LaneTag<float>(), hn::Lt(sum, all(threshold)))) {
    SlidingHull hulls(projected);
    for (const PaaEnvelope::Piece& piece : envelope.pieces) {
      const Range reach = hulls.over(piece.first_segment, piece.last_segment);
      const Range range = all_boxes(piece.values.range);
      sum = cost.add_to(sum, piece.points, separation(reach, all_boxes(piece.values.mean)),
                        hn::Max(hn::Sub(range.high, reach.high), hn::Sub(reach.low, range.low)));
    }
  }
  // Shrinking a row brings it nearer to the query, but could raise a capped cost: give no bound.
  return kCapped ? hn::IfThenZeroElse(source.shrunk(), sum) : sum;
}

template <class Source, class Rows>
HWY_INLINE SlotMask sum_rows(const Rows& rows, const ScaledQuery& query,
                             const PaaEnvelope& envelope, float threshold, float* scratch,
                             PerLane<float>& sums) {
  const bool squared = query.metric() == MetricKind::kSquaredEuclidean;
  SlotMask under = 0;
  for (int64_t slot = 0; slot < kBatch; slot += kLanesOf<float>) {
    Source source(rows, slot, query);
    Floats sum = all(0.0F);
    if (!query.measure().has_gaps()) {
      sum = squared ? sum_as<true, false>(source, query, envelope, threshold, scratch)
                    : sum_as<false, false>(source, query, envelope, threshold, scratch);
    } else {
      sum = squared ? sum_as<true, true>(source, query, envelope, threshold, scratch)
                    : sum_as<false, true>(source, query, envelope, threshold, scratch);
    }
    under |= store_results(sum, threshold, slot, sums);
  }
  return under;
}

SlotMask sum_group(const SummaryGroup& group, const ScaledQuery& query, const PaaEnvelope& envelope,
                   float threshold, PerLane<float>& sums) {
  alignas(64) std::array<float, index::kSegments * kBoxFloats> scratch;
  return sum_rows<SummarySource>(group, query, envelope, threshold, scratch.data(), sums);
}

SlotMask sum_batch(const QuantisedBatch& batch, const ScaledQuery& query,
                   const PaaEnvelope& envelope, float threshold, PerLane<float>& sums,
                   float* scratch) {
  return sum_rows<QuantisedSource>(batch, query, envelope, threshold, scratch, sums);
}

SlotMask guess_group(const SummaryGroup& group, const ScaledQuery& query,
                     const PaaEnvelope& envelope, float threshold, PerLane<float>& guesses) {
  SlotMask under = 0;
  for (int64_t slot = 0; slot < kBatch; slot += kLanesOf<float>) {
    ScaledQuantisers quantisers(group.quantiser_words() + slot, query);
    quantisers.origin = hn::MulAdd(quantisers.cell, all(0.5F), quantisers.origin);
    Floats sum = all(0.0F);
    for (int s = 0; s < std::ssize(envelope.segments); ++s) {
      const Floats mean = quantisers.cell_start(load_cells(group.mean(s) + slot));
      sum = hn::Add(sum, hn::AbsDiff(mean, all(envelope.segments[s].opposite)));
    }
    const Floats average = hn::Div(sum, all(static_cast<float>(envelope.segments.size())));
    under |= store_results(average, threshold, slot, guesses);
  }
  return under;
}

constexpr index::PaaKernels kPaaKernels{sum_group, guess_group, sum_batch};

const index::PaaKernels* paa_kernel_table() { return &kPaaKernels; }

}  // namespace
}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(paa_kernel_table);

const index::PaaKernels& index::paa_kernels() { return *HWY_DYNAMIC_DISPATCH(paa_kernel_table)(); }

}  // namespace timewarp
#endif
