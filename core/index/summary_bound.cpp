#include "core/index/summary_bound.hpp"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/index/summary_bound.cpp"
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

// LB_Improved on segments: from the row to the query's envelope, then from the query to the row as
// projected onto that envelope.
template <class Cost>
HWY_INLINE Floats sum_lanes(const Group& group, int64_t slot, const ScaledRulers& rulers,
                            const Outline& outline, const Cost& cost, float limit) {
  // A mean lies up to a tick above its cell; an even count of ticks keeps the mark exact.
  const Floats mean_width = hn::Mul(rulers.tick, all(Ruler::kTicksPerCell + 2));
  const auto values = [&](int s) HWY_ATTR {
    return Box{rulers.cell_start(load_cells(group.low(s) + slot)),
               hn::Add(rulers.cell_start(load_cells(group.high(s) + slot)), rulers.cell)};
  };
  Floats sum = all(0);
  for (int s = 0; s < outline.segment_count; ++s) {
    const Outline::Segment& segment = outline.segments[s];
    const Floats mean = rulers.cell_start(load_cells(group.mean(s) + slot));
    const Box box = values(s);
    sum = cost.add_to(sum, segment.points,
                      separation({mean, hn::Add(mean, mean_width)},
                                 all_boxes({segment.lower.mean.low, segment.upper.mean.high})),
                      hn::Max(hn::Sub(box.high, all(segment.upper.range.low)),
                              hn::Sub(all(segment.lower.range.high), box.low)));
  }
  if (hn::AllFalse(FloatTag(), hn::Lt(sum, all(limit)))) return sum;

  PerSegment<Box> projected;
  for (int s = 0; s < outline.segment_count; ++s) {
    const Box lower = all_boxes(outline.segments[s].lower.range);
    const Box upper = all_boxes(outline.segments[s].upper.range);
    const Box box = values(s);
    projected[s] = {hn::Min(hn::Max(box.low, lower.low), upper.low),
                    hn::Min(hn::Max(box.high, lower.high), upper.high)};
  }
  for (int p = 0; p < outline.piece_count; ++p) {
    const Outline::Piece& piece = outline.pieces[p];
    Box reach = projected[piece.first_segment];
    for (int s = piece.first_segment + 1; s <= piece.last_segment; ++s) {
      reach = {hn::Min(reach.low, projected[s].low), hn::Max(reach.high, projected[s].high)};
    }
    const Box range = all_boxes(piece.values.range);
    sum = cost.add_to(sum, piece.points, separation(reach, all_boxes(piece.values.mean)),
                      hn::Max(hn::Sub(range.high, reach.high), hn::Sub(reach.low, range.low)));
  }
  return sum;
}

template <bool kSquared, bool kMatching>
SlotMask sum_group_as(const Group& group, const ScaledQuery& query, const Outline& outline,
                      float limit, PerSlot<float>& sums) {
  const RunCost<kSquared, kMatching> cost{all(kMatching ? query.side_cost() : 0)};
  SlotMask under = 0;
  for (int64_t slot = 0; slot < kGroupSize; slot += kLanes) {
    const ScaledRulers rulers(hn::LoadU(IntTag(), group.ruler_words() + slot), query);
    Floats sum = sum_lanes(group, slot, rulers, outline, cost, limit);
    // Shrinking a row only brings it nearer to the query, but it could raise the share of a gap.
    if constexpr (kMatching) sum = hn::IfThenZeroElse(rulers.shrunk, sum);
    under |= store_results(sum, limit, slot, sums);
  }
  return under;
}

SlotMask sum_group(const Group& group, const ScaledQuery& query, const Outline& outline,
                   float limit, PerSlot<float>& sums) {
  const bool squared = query.metric() == MetricKind::kSquaredEuclidean;
  if (query.measure().side_steps_pair) {
    return squared ? sum_group_as<true, false>(group, query, outline, limit, sums)
                   : sum_group_as<false, false>(group, query, outline, limit, sums);
  }
  return squared ? sum_group_as<true, true>(group, query, outline, limit, sums)
                 : sum_group_as<false, true>(group, query, outline, limit, sums);
}

SlotMask guess_group(const Group& group, const ScaledQuery& query, const Outline& outline,
                     float limit, PerSlot<float>& guesses) {
  SlotMask under = 0;
  for (int64_t slot = 0; slot < kGroupSize; slot += kLanes) {
    ScaledRulers rulers(hn::LoadU(IntTag(), group.ruler_words() + slot), query);
    rulers.origin = hn::MulAdd(rulers.cell, all(0.5F), rulers.origin);
    Floats sum = all(0);
    for (int s = 0; s < outline.segment_count; ++s) {
      const Floats mean = rulers.cell_start(load_cells(group.mean(s) + slot));
      sum = hn::Add(sum, hn::AbsDiff(mean, all(outline.segments[s].opposite)));
    }
    const Floats average = hn::Div(sum, all(static_cast<float>(outline.segment_count)));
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
HWY_EXPORT(guess_group);

SlotMask sum_summaries(const Group& group, const ScaledQuery& query, const Outline& outline,
                       float limit, PerSlot<float>& sums) {
  return HWY_DYNAMIC_DISPATCH(sum_group)(group, query, outline, limit, sums);
}

SlotMask guess_summaries(const Group& group, const ScaledQuery& query, const Outline& outline,
                         float limit, PerSlot<float>& guesses) {
  return HWY_DYNAMIC_DISPATCH(guess_group)(group, query, outline, limit, guesses);
}

}  // namespace timewarp::index
#endif
