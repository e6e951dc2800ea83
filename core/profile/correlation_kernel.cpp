#include "core/profile/correlation_kernel.hpp"

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::profile::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<double, kBatch> kDoubles;
constexpr int kDoubleLanes = hn::MaxLanes(kDoubles);
constexpr int kStripVectors = kBatch / kDoubleLanes;
constexpr int64_t kRowsInRun = 2 * kBatch;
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

using Doubles = StripVectors::value_type;

HWY_INLINE void step_onto(int64_t i, int64_t offset, const CorrelationTerms& at,
                          StripVectors& covariances) {
  const Doubles row_change = hn::Set(kDoubles, at.half_change[i]);
  const Doubles row_sum = hn::Set(kDoubles, at.centred_sum[i]);
  TIMEWARP_UNROLLED for (int v = 0; v < kStripVectors; ++v) {
    const int64_t j = i + offset + v * kDoubleLanes;
    covariances[v] = hn::Add(covariances[v],
                             hn::MulAdd(row_change, hn::LoadU(kDoubles, at.centred_sum + j),
                                        hn::Mul(row_sum, hn::LoadU(kDoubles, at.half_change + j))));
  }
}

struct Extremes {
  double greatest_inverse_norm;
  double least_wanted;
};

// Of `count` windows, which is a multiple of kBatch.
HWY_INLINE Extremes extremes_of(const CorrelationTerms& at, int64_t first, int64_t count) {
  Doubles norm = hn::Zero(kDoubles);
  Doubles wanted = hn::Set(kDoubles, kInfinity);
  for (int64_t k = first; k < first + count; k += kDoubleLanes) {
    const Doubles each = hn::LoadU(kDoubles, at.inverse_norm + k);
    norm = hn::Max(norm, hn::IfThenElseZero(hn::Eq(each, each), each));
    wanted = hn::Min(wanted, hn::LoadU(kDoubles, at.least_wanted + k));
  }
  return {hn::GetLane(hn::MaxOfLanes(kDoubles, norm)),
          hn::GetLane(hn::MinOfLanes(kDoubles, wanted))};
}

// Judging each pair takes more loads than its covariance does. So a run of rows is first judged as
// a whole, by its greatest covariance. This moves past the run if no pair in it can matter.
HWY_INLINE bool skips_run(const DiagonalStrip& strip, int64_t first, const CorrelationTerms& at,
                          StripVectors& covariances) {
  StripVectors ahead = covariances;
  Doubles greatest = hn::Zero(kDoubles);
  for (int64_t i = first; i < first + kRowsInRun; ++i) {
    step_onto(i, strip.offset, at, ahead);
    Doubles of_row = ahead[0];
    TIMEWARP_UNROLLED for (int v = 1; v < kStripVectors; ++v) of_row = hn::Max(of_row, ahead[v]);
    greatest = hn::Max(greatest, of_row);
  }
  const Extremes rows = extremes_of(at, first, kRowsInRun);
  const Extremes columns = extremes_of(at, first + strip.offset, kRowsInRun + kBatch);
  const double most = columns.greatest_inverse_norm * rows.greatest_inverse_norm *
                      hn::GetLane(hn::MaxOfLanes(kDoubles, greatest));
  if (most >= columns.least_wanted || (strip.serves_rows && most >= rows.least_wanted))
    return false;
  covariances = ahead;
  return true;
}

uint32_t advance_lanes(DiagonalStrip& strip, const CorrelationTerms& terms) {
  StripVectors covariances;
  TIMEWARP_UNROLLED for (int v = 0; v < kStripVectors; ++v) covariances[v] =
      hn::LoadU(kDoubles, &strip.covariances[v * kDoubleLanes]);
  const CorrelationTerms at = terms;
  const int64_t offset = strip.offset;
  const bool serves_rows = strip.serves_rows;
  for (int64_t i = strip.row + 1, end = strip.end_row; i < end; ++i) {
    if (i % kRowsInRun == 0 && i + kRowsInRun <= end && skips_run(strip, i, at, covariances)) {
      i += kRowsInRun - 1;
      continue;
    }
    step_onto(i, offset, at, covariances);
    const auto row_norm = hn::Set(kDoubles, at.inverse_norm[i]);
    const auto row_wanted = hn::Set(kDoubles, serves_rows ? at.least_wanted[i] : kInfinity);
    const auto matters = [&](int v) HWY_ATTR {
      const int64_t j = i + offset + v * kDoubleLanes;
      return hn::Ge(
          hn::Mul(hn::Mul(hn::LoadU(kDoubles, at.inverse_norm + j), row_norm), covariances[v]),
          hn::Min(hn::LoadU(kDoubles, at.least_wanted + j), row_wanted));
    };
    auto any = hn::FirstN(kDoubles, 0);
    TIMEWARP_UNROLLED for (int v = 0; v < kStripVectors; ++v) any = hn::Or(any, matters(v));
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
