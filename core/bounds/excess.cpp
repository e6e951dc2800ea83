#include "core/bounds/excess.hpp"

#include <algorithm>
#include <array>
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

// For a distance that is not a sum over single values. Each value's excess goes into a buffer, and
// each lane then gathers one point's.
HWY_NOINLINE float sum_points(const float* values, const Intervals& intervals) {
  const hn::ScalableTag<float> d;
  const hn::RebindToSigned<decltype(d)> whole;
  const auto coordinates = static_cast<int32_t>(intervals.coordinates);
  const auto count = static_cast<int32_t>(intervals.count);
  const MetricKind metric = intervals.metric;
  const bool squares = metric == MetricKind::kL2 || metric == MetricKind::kSquaredEuclidean;
  std::array<float, kLongestFloatSum> terms;
  // Set by a value that is not finite, and by a term so large that a sum might overflow.
  int32_t any_is_bad = 0;
  for (int32_t k = 0; k < count; ++k) {
    const float x = values[k];
    const float excess = x - std::min(std::max(x, intervals.lower[k]), intervals.upper[k]);
    terms[k] = std::abs(excess) * (squares ? std::abs(excess) : 1);
    any_is_bad |= terms[k] <= FLT_MAX / kLongestFloatSum ? 0 : 1;
  }
  if (any_is_bad != 0) return NAN;
  const auto step = hn::Set(whole, coordinates * static_cast<int32_t>(hn::Lanes(d)));
  const auto end = hn::Set(whole, count);
  auto total = hn::Zero(d);
  for (auto starts = hn::Mul(hn::Iota(whole, 0), hn::Set(whole, coordinates));
       hn::GetLane(starts) < count; starts = hn::Add(starts, step)) {
    const auto is_point = hn::Lt(starts, end);
    const auto places = hn::IfThenElseZero(is_point, starts);
    auto point = hn::Zero(d);
    for (int32_t c = 0; c < coordinates; ++c) {
      const auto term = hn::GatherIndex(d, &terms[c], places);
      point = metric == MetricKind::kLinf ? hn::Max(point, term) : hn::Add(point, term);
    }
    if (metric == MetricKind::kL2) point = hn::Sqrt(point);
    point = hn::Min(point, hn::Set(d, intervals.cap));
    total = hn::Add(total, hn::IfThenElseZero(hn::RebindMask(d, is_point), point));
  }
  return hn::GetLane(hn::SumOfLanes(d, total));
}

float sum_excess(const float* values, const Intervals& intervals) {
  if (intervals.coordinates > 1) return sum_points(values, intervals);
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
