#include "core/bounds/byte_kernels.hpp"

#include <algorithm>
#include <array>

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

template <class D>
HWY_INLINE void store_bytes(D d, const float* from, ByteScale scale, int shift, uint8_t* to) {
  const auto exact =
      hn::Mul(hn::Sub(hn::LoadU(d, from), hn::Set(d, scale.low)), hn::Set(d, scale.factor));
  const hn::RebindToSigned<D> whole;
  const auto level = hn::ConvertTo(whole, hn::Clamp(exact, hn::Zero(d), hn::Set(d, 255)));
  const hn::Rebind<uint8_t, D> narrow;
  hn::StoreU(hn::DemoteTo(narrow, hn::Add(level, hn::Set(whole, shift))), narrow, to);
}

void to_bytes(const float* values, int64_t count, ByteScale scale, int shift, uint8_t* out) {
  const hn::ScalableTag<float> d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  int64_t i = 0;
  for (; i + lanes <= count; i += lanes) store_bytes(d, values + i, scale, shift, out + i);
  for (; i < count; ++i) store_bytes(hn::CappedTag<float, 1>(), values + i, scale, shift, out + i);
}

// LB_Keogh of kCount series, `stride` apart, against one envelope, which is loaded only once.
template <bool kSquared, bool kCapped, size_t kCount>
HWY_INLINE void sum_bytes(const ByteSeries& pair, int64_t stride, uint8_t cap, int32_t* out) {
#if HWY_TARGET == HWY_SCALAR
  for (size_t k = 0; k < kCount; ++k) {
    const uint8_t* values = pair.values + k * stride;
    int32_t total = 0;
    for (int64_t i = 0; i < stride; ++i) {
      const int32_t excess = std::min<int32_t>(
          std::max({values[i] - pair.upper[i], pair.lower[i] - values[i], 0}), cap);
      total += kSquared ? excess * excess : excess;
    }
    out[k] = total;
  }
#else
  const hn::ScalableTag<uint8_t> d;
  const hn::Repartition<int16_t, decltype(d)> halves;
  const hn::Repartition<int32_t, decltype(d)> sums;
  std::array<hn::Vec<decltype(sums)>, kCount> totals;
  TIMEWARP_UNROLLED for (auto& total : totals) total = hn::Zero(sums);
  for (int64_t i = 0; i < stride; i += static_cast<int64_t>(hn::Lanes(d))) {
    const auto lower = hn::Load(d, pair.lower + i);
    const auto upper = hn::Load(d, pair.upper + i);
    TIMEWARP_UNROLLED for (size_t k = 0; k < kCount; ++k) {
      const auto x = hn::Load(d, pair.values + k * stride + i);
      auto excess = hn::Or(hn::SaturatedSub(x, upper), hn::SaturatedSub(lower, x));
      if (kCapped) excess = hn::Min(excess, hn::Set(d, cap));
      auto other = hn::Zero(sums);
      if constexpr (kSquared) {
        const auto both = hn::BitCast(hn::RebindToUnsigned<decltype(halves)>(), excess);
        const auto even = hn::And(hn::BitCast(halves, both), hn::Set(halves, 255));
        const auto odd = hn::BitCast(halves, hn::ShiftRight<8>(both));
        totals[k] = hn::ReorderWidenMulAccumulate(sums, even, even, totals[k], other);
        totals[k] = hn::ReorderWidenMulAccumulate(sums, odd, odd, totals[k], other);
      } else {
        other = hn::BitCast(sums, hn::SumsOf8(excess));
      }
      totals[k] = hn::Add(totals[k], other);
    }
  }
  const hn::Repartition<uint64_t, decltype(d)> words;
  if constexpr (!kSquared && kCount % 2 == 0) {
    // Sums of eight bytes leave the upper half of each word free for another series'.
    TIMEWARP_UNROLLED for (size_t k = 0; k < kCount; k += 2) {
      const auto two = hn::Or(hn::BitCast(words, totals[k]),
                              hn::ShiftLeft<32>(hn::BitCast(words, totals[k + 1])));
      const uint64_t both = hn::GetLane(hn::SumOfLanes(words, two));
      out[k] = static_cast<int32_t>(both);
      out[k + 1] = static_cast<int32_t>(both >> 32);
    }
  } else {
    TIMEWARP_UNROLLED for (size_t k = 0; k < kCount; ++k) out[k] =
        hn::GetLane(hn::SumOfLanes(sums, totals[k]));
  }
#endif
}

template <bool kSquared, bool kCapped>
void sum_rows(const ByteJob& job, int32_t* sums) {
  constexpr int64_t kRowsAtOnce = 4;
  const auto [query, rows, stride, count, squared, cap, most] = job;
  int64_t row = 0;
  for (; row + kRowsAtOnce <= count; row += kRowsAtOnce)
    sum_bytes<kSquared, kCapped, kRowsAtOnce>(
        {rows.values + row * stride, query.lower, query.upper}, stride, cap, sums + row);
  for (; row < count; ++row)
    sum_bytes<kSquared, kCapped, 1>({rows.values + row * stride, query.lower, query.upper}, stride,
                                    cap, sums + row);
  for (row = 0; row < count && most >= 0; ++row) {
    if (sums[row] > most) continue;
    int32_t back = 0;
    sum_bytes<kSquared, kCapped, 1>(
        {query.values, rows.lower + row * stride, rows.upper + row * stride}, stride, cap, &back);
    sums[row] = std::max(sums[row], back);
  }
}

void excess_of_rows(const ByteJob& job, int32_t* sums) {
  if (job.squared) return sum_rows<true, true>(job, sums);
  return job.cap < UINT8_MAX ? sum_rows<false, true>(job, sums) : sum_rows<false, false>(job, sums);
}

constexpr ByteKernels kByteKernels{to_bytes, excess_of_rows};

const ByteKernels* byte_kernel_table() { return &kByteKernels; }

}  // namespace
}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(byte_kernel_table);

const ByteKernels& byte_kernels() { return *HWY_DYNAMIC_DISPATCH(byte_kernel_table)(); }

}  // namespace timewarp
#endif
