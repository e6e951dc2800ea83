#include "core/index/segment_bound.hpp"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/index/segment_bound.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/index/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::index::HWY_NAMESPACE {
namespace {

HWY_INLINE Ints load_cells(const uint8_t* cells) {
  return hn::PromoteTo(IntTag(), hn::LoadU(hn::Rebind<uint8_t, IntTag>(), cells));
}

HWY_INLINE Box all_boxes(Interval interval) { return {all(interval.low), all(interval.high)}; }

HWY_INLINE SlotMask store_results(Floats results, float limit, int64_t slot, PerSlot<float>& out) {
  hn::StoreU(results, FloatTag(), out.data() + slot);
  std::array<uint8_t, 8> bits{};
  hn::StoreMaskBits(FloatTag(), hn::Lt(results, all(limit)), bits.data());
  return (bits[0] | SlotMask{bits[1]} << 8) << slot;
}

// The least that a run of points can cost, by Jensen's inequality.
template <bool kSquared, bool kMatching>
struct RunCost {
  Floats rho;

  // The points lie `mean` from their targets on average, and none lies beyond `farthest`.
  HWY_INLINE Floats add_to(Floats sum, float points, Floats mean, Floats farthest) const {
    Floats each = cost(mean);
    if constexpr (kMatching) {
      // A point may take a gap. This share of its cost is under rho all the way to `farthest`.
      each = hn::Mul(each, hn::Div(rho, hn::Max(cost(hn::Max(farthest, all(0))), rho)));
    }
    return hn::MulAdd(each, all(points), sum);
  }
  static HWY_INLINE Floats cost(Floats apart) { return kSquared ? hn::Mul(apart, apart) : apart; }
};

// What is known of one segment of each lane's row.
struct SegmentView {
  Box values;
  Box mean;
};

class SummarySource {
 public:
  HWY_INLINE SummarySource(const Group& group, int64_t slot, const ScaledQuery& query)
      : rulers_(hn::LoadU(IntTag(), group.ruler_words() + slot), query),
        group_(group),
        slot_(slot) {}

  HWY_INLINE SegmentView read(int s) const {
    const Floats mean = start_of(group_.mean(s));
    // A mean lies up to a tick above its cell.
    return {{start_of(group_.low(s)), hn::Add(start_of(group_.high(s)), rulers_.cell)},
            {mean, hn::MulAdd(rulers_.tick, all(Ruler::kTicksPerCell + 1), mean)}};
  }
  [[nodiscard]] HWY_INLINE hn::Mask<FloatTag> shrunk() const { return rulers_.shrunk; }

 private:
  HWY_INLINE Floats start_of(const uint8_t* cells) const {
    return rulers_.cell_start(load_cells(cells + slot_));
  }

  ScaledRulers rulers_;
  const Group& group_;
  int64_t slot_;
};

// It must be read in order.
class CopySource {
 public:
  HWY_INLINE CopySource(const CopySegments& copies, int64_t slot, const ScaledQuery& query)
      : first_(hn::LoadU(IntTag(), copies.first_word.data() + slot)),
        words_(reinterpret_cast<const int32_t*>(copies.words)),
        rulers_(word(copies.shape.described), query),
        shape_(copies.shape),
        layout_(shape_.length, shape_.coordinates) {}

  HWY_INLINE SegmentView read(int s) {
    const int64_t chunk = layout_.chunk_start(s / 4, shape_.described);
    if (s % 2 == 0) {
      spans_ = s % 4 == 0 ? word(chunk) : hn::ShiftRight<16>(spans_);
      start_ = rulers_.cell_start(byte_of<0>(spans_));
      width_ = hn::MulAdd(to_floats(byte_of<1>(spans_)), rulers_.tick, rulers_.tick);
    }
    const Ints points = word(chunk + 1 + s % 4);
    const Ints a = byte_of<0>(points);
    const Ints b = byte_of<1>(points);
    const Ints c = byte_of<2>(points);
    const Ints d = byte_of<3>(points);
    const Box values{mark(hn::Min(hn::Min(a, b), hn::Min(c, d))),
                     hn::Add(mark(hn::Max(hn::Max(a, b), hn::Max(c, d))), width_)};
    // The zeros that pad a last word only widen its range, but they would move its mean.
    if ((s + 1) * CopySegments::kPoints > shape_.length) return {values, values};
    const Floats mean = mark(hn::ShiftRight<2>(hn::Add(hn::Add(a, b), hn::Add(c, d))));
    return {values, {mean, hn::MulAdd(width_, all(2), mean)}};
  }
  [[nodiscard]] HWY_INLINE hn::Mask<FloatTag> shrunk() const { return rulers_.shrunk; }

 private:
  [[nodiscard]] HWY_INLINE Ints word(int64_t index) const {
    return hn::GatherIndex(IntTag(), words_ + index, first_);
  }
  [[nodiscard]] HWY_INLINE Floats mark(Ints part) const {
    return hn::MulAdd(to_floats(part), width_, start_);
  }

  Ints first_;
  const int32_t* words_;
  ScaledRulers rulers_;
  Shape shape_;
  CopyLayout layout_;
  Ints spans_ = all_ints(0);
  Floats start_ = all(0);
  Floats width_ = all(0);
};

HWY_INLINE Box hull(const Box& a, const Box& b) {
  return {hn::Min(a.low, b.low), hn::Max(a.high, b.high)};
}

// The hulls of runs of boxes whose ends only advance, in constant time each. It overwrites the
// boxes up to a pivot with their hulls up to there, and keeps the hull of those after it.
class SlidingHull {
 public:
  HWY_INLINE explicit SlidingHull(float* boxes) : boxes_(boxes), after_(load_box(boxes)) {}

  HWY_INLINE Box over(int first, int last) {
    if (first > pivot_) {
      pivot_ = last_ = last;
      after_ = load_box(at(last));
      Box before = after_;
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
  Box after_;
  int pivot_ = -1;
  int last_ = -1;
};

// LB_Improved on segments: from the row to the query's envelope, then from the query to the row as
// projected onto that envelope. `projected` has room for a box for each segment.
template <bool kSquared, bool kMatching, class Source>
HWY_INLINE Floats sum_as(Source& source, const ScaledQuery& query, const Outline& outline,
                         float limit, float* projected) {
  const RunCost<kSquared, kMatching> cost{all(kMatching ? query.side_cost() : 0)};
  Floats sum = all(0);
  int s = 0;
  for (const Outline::Segment& segment : outline.segments) {
    const SegmentView view = source.read(s);
    const Box lower = all_boxes(segment.lower.range);
    const Box upper = all_boxes(segment.upper.range);
    sum = cost.add_to(
        sum, segment.points,
        separation(view.mean, all_boxes({segment.lower.mean.low, segment.upper.mean.high})),
        hn::Max(hn::Sub(view.values.high, upper.low), hn::Sub(lower.high, view.values.low)));
    store_box({hn::Min(hn::Max(view.values.low, lower.low), upper.low),
               hn::Min(hn::Max(view.values.high, lower.high), upper.high)},
              projected + s++ * kBoxFloats);
  }
  if (!hn::AllFalse(FloatTag(), hn::Lt(sum, all(limit)))) {
    SlidingHull hulls(projected);
    for (const Outline::Piece& piece : outline.pieces) {
      const Box reach = hulls.over(piece.first_segment, piece.last_segment);
      const Box range = all_boxes(piece.values.range);
      sum = cost.add_to(sum, piece.points, separation(reach, all_boxes(piece.values.mean)),
                        hn::Max(hn::Sub(range.high, reach.high), hn::Sub(reach.low, range.low)));
    }
  }
  // Shrinking a row only brings it nearer to the query, but it could raise the share of a gap.
  return kMatching ? hn::IfThenZeroElse(source.shrunk(), sum) : sum;
}

template <class Source, class Rows>
HWY_INLINE SlotMask sum_rows(const Rows& rows, const ScaledQuery& query, const Outline& outline,
                             float limit, float* scratch, PerSlot<float>& sums) {
  const bool squared = query.metric() == MetricKind::kSquaredEuclidean;
  SlotMask under = 0;
  for (int64_t slot = 0; slot < kGroupSize; slot += kLanes) {
    Source source(rows, slot, query);
    Floats sum = all(0);
    if (query.measure().side_steps_pair) {
      sum = squared ? sum_as<true, false>(source, query, outline, limit, scratch)
                    : sum_as<false, false>(source, query, outline, limit, scratch);
    } else {
      sum = squared ? sum_as<true, true>(source, query, outline, limit, scratch)
                    : sum_as<false, true>(source, query, outline, limit, scratch);
    }
    under |= store_results(sum, limit, slot, sums);
  }
  return under;
}

SlotMask sum_group(const Group& group, const ScaledQuery& query, const Outline& outline,
                   float limit, PerSlot<float>& sums) {
  alignas(64) std::array<float, kSegments * kBoxFloats> scratch;
  return sum_rows<SummarySource>(group, query, outline, limit, scratch.data(), sums);
}

SlotMask sum_copies(const CopySegments& copies, const ScaledQuery& query, const Outline& outline,
                    float limit, PerSlot<float>& sums) {
  return sum_rows<CopySource>(copies, query, outline, limit, copies.scratch, sums);
}

SlotMask guess_group(const Group& group, const ScaledQuery& query, const Outline& outline,
                     float limit, PerSlot<float>& guesses) {
  SlotMask under = 0;
  for (int64_t slot = 0; slot < kGroupSize; slot += kLanes) {
    ScaledRulers rulers(hn::LoadU(IntTag(), group.ruler_words() + slot), query);
    rulers.origin = hn::MulAdd(rulers.cell, all(0.5F), rulers.origin);
    Floats sum = all(0);
    for (int s = 0; s < std::ssize(outline.segments); ++s) {
      const Floats mean = rulers.cell_start(load_cells(group.mean(s) + slot));
      sum = hn::Add(sum, hn::AbsDiff(mean, all(outline.segments[s].opposite)));
    }
    const Floats average = hn::Div(sum, all(static_cast<float>(outline.segments.size())));
    under |= store_results(average, limit, slot, guesses);
  }
  return under;
}

}  // namespace
}  // namespace timewarp::index::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::index {

HWY_EXPORT(sum_group);
HWY_EXPORT(sum_copies);
HWY_EXPORT(guess_group);

SlotMask sum_summaries(const Group& group, const ScaledQuery& query, const Outline& outline,
                       float limit, PerSlot<float>& sums) {
  return HWY_DYNAMIC_DISPATCH(sum_group)(group, query, outline, limit, sums);
}

SlotMask guess_summaries(const Group& group, const ScaledQuery& query, const Outline& outline,
                         float limit, PerSlot<float>& guesses) {
  return HWY_DYNAMIC_DISPATCH(guess_group)(group, query, outline, limit, guesses);
}

SlotMask sum_copy_segments(const CopySegments& copies, const ScaledQuery& query,
                           const Outline& outline, float limit, PerSlot<float>& sums) {
  return HWY_DYNAMIC_DISPATCH(sum_copies)(copies, query, outline, limit, sums);
}

}  // namespace timewarp::index
#endif
