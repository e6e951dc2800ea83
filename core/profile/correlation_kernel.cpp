#include "core/profile/correlation_kernel.hpp"

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::profile::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<double, kBatch> kDoubles;
constexpr int kDoubleLanes = hn::MaxLanes(kDoubles);
constexpr int kStripVectors = kBatch / kDoubleLanes;
using StripVectors = std::array<hn::Vec<decltype(kDoubles)>, kStripVectors>;

void start_lanes(DiagonalStrip& strip, const float* values, const double* centred,
                 const PerLane<double>& firsts, const PerLane<double>& means, int64_t length) {
  const hn::Rebind<float, decltype(kDoubles)> narrow;
  StripVectors sums;
  TIMEWARP_UNROLLED for (auto& sum : sums) sum = hn::Zero(kDoubles);
  for (int64_t k = 0; k < length; ++k) {
    TIMEWARP_UNROLLED for (int v = 0; v < kStripVectors; ++v) {
      const int lane = v * kDoubleLanes;
      const auto value = hn::PromoteTo(kDoubles, hn::LoadU(narrow, values + k + lane));
      const auto other = hn::Sub(hn::Sub(value, hn::LoadU(kDoubles, &firsts[lane])),
                                 hn::LoadU(kDoubles, &means[lane]));
      sums[v] = hn::MulAdd(hn::Set(kDoubles, centred[k]), other, sums[v]);
    }
  }
  TIMEWARP_UNROLLED for (int v = 0; v < kStripVectors; ++v)
      hn::StoreU(sums[v], kDoubles, &strip.covariances[v * kDoubleLanes]);
}

// The covariances stay in registers, and a row takes one branch, which is rarely taken.
uint32_t advance_lanes(DiagonalStrip& strip, const CorrelationTerms& terms) {
  StripVectors covariances;
  TIMEWARP_UNROLLED for (int v = 0; v < kStripVectors; ++v) covariances[v] =
      hn::LoadU(kDoubles, &strip.covariances[v * kDoubleLanes]);
  const CorrelationTerms at = terms;
  const int64_t offset = strip.offset;
  const bool serves_rows = strip.serves_rows;
  for (int64_t i = strip.row + 1, end = strip.end_row; i < end; ++i) {
    const auto row_change = hn::Set(kDoubles, at.half_change[i]);
    const auto row_sum = hn::Set(kDoubles, at.centred_sum[i]);
    const auto row_norm = hn::Set(kDoubles, at.inverse_norm[i]);
    const auto row_wanted = hn::Set(kDoubles, serves_rows ? at.least_wanted[i] : kInfinity);
    const auto matters = [&](int v) HWY_ATTR {
      const int64_t j = i + offset + v * kDoubleLanes;
      return hn::Ge(
          hn::Mul(hn::Mul(hn::LoadU(kDoubles, at.inverse_norm + j), row_norm), covariances[v]),
          hn::Min(hn::LoadU(kDoubles, at.least_wanted + j), row_wanted));
    };
    auto any = hn::FirstN(kDoubles, 0);
    TIMEWARP_UNROLLED for (int v = 0; v < kStripVectors; ++v) {
      const int64_t j = i + offset + v * kDoubleLanes;
      covariances[v] = hn::Add(
          covariances[v], hn::MulAdd(row_change, hn::LoadU(kDoubles, at.centred_sum + j),
                                     hn::Mul(row_sum, hn::LoadU(kDoubles, at.half_change + j))));
      any = hn::Or(any, matters(v));
    }
    if (HWY_LIKELY(hn::AllFalse(kDoubles, any))) continue;
    uint32_t lanes = 0;
    TIMEWARP_UNROLLED for (int v = 0; v < kStripVectors; ++v) {
      hn::StoreU(covariances[v], kDoubles, &strip.covariances[v * kDoubleLanes]);
      std::array<uint8_t, 8> bits{};
      hn::StoreMaskBits(kDoubles, matters(v), bits.data());
      lanes |= uint32_t{bits[0]} << (v * kDoubleLanes);
    }
    strip.row = i;
    return lanes;
  }
  return 0;
}

}  // namespace
}  // namespace timewarp::profile::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::profile {

HWY_EXPORT(start_lanes);
HWY_EXPORT(advance_lanes);

void start_strip(DiagonalStrip& strip, const float* values, const double* centred,
                 const PerLane<double>& firsts, const PerLane<double>& means, int64_t length) {
  HWY_DYNAMIC_DISPATCH(start_lanes)(strip, values, centred, firsts, means, length);
}

uint32_t advance_strip(DiagonalStrip& strip, const CorrelationTerms& terms) {
  return HWY_DYNAMIC_DISPATCH(advance_lanes)(strip, terms);
}

}  // namespace timewarp::profile
#endif
