#include "core/profile/rough_keogh.hpp"

#include <cmath>

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::profile::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

// Of the values from `at` on that fill whole vectors. It moves `at` past them.
template <bool kSquared, class D>
HWY_INLINE float rough_excess(D d, const float* raw, float scale, float shift,
                              const Intervals& intervals, int64_t& at) {
  constexpr auto kLanes = static_cast<int64_t>(hn::MaxLanes(D()));
  const auto first = hn::Set(d, raw[0]);
  auto sum = hn::Zero(d);
#pragma GCC unroll 4
  for (; at + kLanes <= intervals.count; at += kLanes) {
    const auto value =
        hn::MulAdd(hn::Sub(hn::LoadU(d, raw + at), first), hn::Set(d, scale), hn::Set(d, shift));
    const auto apart = hn::Sub(value, hn::Clamp(value, hn::LoadU(d, intervals.lower + at),
                                                hn::LoadU(d, intervals.upper + at)));
    sum = kSquared ? hn::MulAdd(apart, apart, sum) : hn::Add(sum, hn::Abs(apart));
  }
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

// No branch depends on a sum, so the processor works on several windows at once.
template <bool kSquared>
HWY_INLINE size_t keep_roughly_with(const WindowSet& windows, const Intervals intervals,
                                    std::span<int32_t> firsts, float limit) {
  for (const int32_t first : firsts) {
    __builtin_prefetch(&windows.moments(first));
    __builtin_prefetch(windows.series().values + first);
  }
  size_t kept = 0;
  for (const int32_t first : firsts) {
    firsts[kept] = first;
    const auto [mean, deviation] = windows.moments(first);
    // Outside this range, float4 could overflow or underflow.
    if (deviation < 0x1p-100 || deviation > 0x1p100) {
      ++kept;
      continue;
    }
    const float* raw = windows.series().values + first;
    const double inverse = 1 / deviation;
    const auto scale = static_cast<float>(inverse);
    const auto shift = static_cast<float>(-mean * inverse);
    int64_t at = 0;
    float sum = rough_excess<kSquared>(hn::ScalableTag<float>(), raw, scale, shift, intervals, at);
    sum += rough_excess<kSquared>(hn::CappedTag<float, 1>(), raw, scale, shift, intervals, at);
    kept += sum > limit ? 0 : 1;
  }
  return kept;
}

size_t keep_roughly(const WindowSet& windows, const Intervals& intervals, std::span<int32_t> firsts,
                    float limit) {
  return intervals.squared ? keep_roughly_with<true>(windows, intervals, firsts, limit)
                           : keep_roughly_with<false>(windows, intervals, firsts, limit);
}

}  // namespace
}  // namespace timewarp::profile::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::profile {

HWY_EXPORT(keep_roughly);

RoughKeogh::RoughKeogh(const WindowSet& windows, PreparedQuery& query, Workspace& workspace)
    : windows_(windows), workspace_(workspace) {
  if (windows.options().normalise == 0 || windows.series().coordinates != 1) return;
  const std::optional<Grid> grid = query.bounding_grid(query.query().series);
  const Envelope* envelope = grid ? query.envelope(*grid, workspace) : nullptr;
  if (envelope != nullptr) keogh_ = PreparedKeogh(*grid, *envelope);
}

std::span<int32_t> RoughKeogh::keep_within(std::span<int32_t> firsts, double threshold) {
  const Intervals& intervals = keogh_.intervals();
  if (intervals.count == 0 || intervals.cap < FLT_MAX || threshold == kInfinity) return firsts;
  if (threshold != threshold_) {
    // docs/internals/proofs.md shows that this covers the error of the values, twice over.
    const auto count = static_cast<double>(intervals.count);
    const double error = std::sqrt(count) * 0x1p-19;
    const double sum = keogh_.margin().sum_over(threshold + DBL_MIN);
    const double root = std::sqrt(sum) + error * std::sqrt(count);
    const double limit = (intervals.squared ? root * root : sum + error * count) * (1 + 0x1p-20);
    limit_ = limit < FLT_MAX ? static_cast<float>(limit) : HUGE_VALF;
    threshold_ = threshold;
  }
  workspace_.check_interrupts(std::ssize(firsts) * (4 + intervals.count / 8));
  return firsts.first(HWY_DYNAMIC_DISPATCH(keep_roughly)(windows_, intervals, firsts, limit_));
}

}  // namespace timewarp::profile
#endif
