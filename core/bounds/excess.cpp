#include "core/bounds/excess.hpp"

#include <cmath>

#include "core/base/assert.hpp"
#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <bool kSquared, bool kCapped, class D>
HWY_INLINE float sum_vectors(D d, const float* values, const Intervals& intervals) {
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  const auto cap = hn::Set(d, intervals.cap);
  auto total = hn::Zero(d);
  auto capped_total = hn::Zero(d);
  const auto excess_at = [&](int64_t i) HWY_ATTR {
    const auto x = hn::LoadU(d, values + i);
    return hn::Sub(
        x, hn::Clamp(x, hn::LoadU(d, intervals.lower + i), hn::LoadU(d, intervals.upper + i)));
  };
  const auto add = [&](hn::Vec<D> excess) HWY_ATTR {
    const auto term = kSquared ? hn::Mul(excess, excess) : hn::Abs(excess);
    total = hn::Add(total, term);
    if (kCapped) capped_total = hn::Add(capped_total, hn::Min(term, cap));
  };
  int64_t i = 0;
  for (; i + lanes <= intervals.count; i += lanes) add(excess_at(i));
  if (i < intervals.count) {
    // The last vector overlaps the one before it.
    const auto counted = hn::FirstN(d, static_cast<size_t>(i + lanes - intervals.count));
    add(hn::IfThenZeroElse(counted, excess_at(intervals.count - lanes)));
  }
  // The cap would hide a value that is not finite. total - total is then NaN, which reports it.
  if (kCapped) total = hn::Add(capped_total, hn::Sub(total, total));
  return hn::GetLane(hn::SumOfLanes(d, total));
}

float sum_excess(const float* values, const Intervals& intervals) {
  const auto sum = [&](auto d) HWY_ATTR {
    if (intervals.cap < FLT_MAX) {
      return intervals.squared ? sum_vectors<true, true>(d, values, intervals)
                               : sum_vectors<false, true>(d, values, intervals);
    }
    return intervals.squared ? sum_vectors<true, false>(d, values, intervals)
                             : sum_vectors<false, false>(d, values, intervals);
  };
  const hn::ScalableTag<float> d;
  return intervals.count >= static_cast<int64_t>(hn::Lanes(d)) ? sum(d)
                                                               : sum(hn::CappedTag<float, 1>());
}

}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(sum_excess);

float short_excess(const float* values, const Intervals& intervals) {
  TIMEWARP_ASSERT(intervals.count <= kLongestFloatSum);
  return HWY_DYNAMIC_DISPATCH(sum_excess)(values, intervals);
}

double excess(const float* values, const Intervals& intervals, Workspace& workspace) {
  double total = 0;
  in_pieces<kLongestFloatSum>(intervals.count, workspace, [&](int64_t first, int64_t count) {
    const float piece =
        short_excess(values + first, {intervals.lower + first, intervals.upper + first, count,
                                      intervals.squared, intervals.cap});
    if (std::isfinite(piece)) total += piece;
  });
  return total;
}

}  // namespace timewarp
#endif
