#include "core/find/sliding_keogh.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "core/bounds/keogh.hpp"

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::find::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kBatch>;
using Vector = hn::Vec<Tag>;
using Term = SlidingKeogh::Term;

template <bool kSquared>
HWY_INLINE Vector sum_of_run(const SlidingZnorm::Plane& plane, int64_t window, const Term* terms) {
  const Tag d;
  const Vector mean = hn::LoadU(d, plane.means + window);
  const Vector scale = hn::LoadU(d, plane.scales + window);
  const Vector shift = hn::LoadU(d, plane.shifts + window);
  Vector sum = hn::Zero(d);
  for (const Term& term : std::span(terms, SlidingKeogh::kRun)) {
    const Vector value =
        hn::MulSub(hn::LoadU(d, plane.values + window + term.offset) - mean, scale, shift);
    const Vector excess = value - hn::Clamp(value, hn::Set(d, term.lower), hn::Set(d, term.upper));
    sum = kSquared ? hn::MulAdd(excess, excess, sum) : sum + hn::Abs(excess);
  }
  return sum;
}

// Adds the number of terms that it summed to `work`.
uint32_t surviving_windows(const SlidingZnorm& znorm, int64_t first, std::span<const Term> terms,
                           int64_t coordinates, bool squared, float threshold, int64_t& work) {
  const Tag d;
  const int64_t terms_a_coordinate = std::ssize(terms) / coordinates;
  uint32_t survivors = 0;
  for (int64_t lane = 0; lane < kBatch; lane += static_cast<int64_t>(hn::Lanes(d))) {
    Vector sum = hn::LoadU(d, znorm.initial_sums() + first + lane);
    auto alive = hn::Not(sum > hn::Set(d, threshold));
    for (int64_t done = 0; done < terms_a_coordinate && !hn::AllFalse(d, alive);
         done += SlidingKeogh::kRun) {
      for (int64_t c = 0; c < coordinates; ++c) {
        const Term* run = &terms[c * terms_a_coordinate + done];
        sum += squared ? sum_of_run<true>(znorm.plane(c), first + lane, run)
                       : sum_of_run<false>(znorm.plane(c), first + lane, run);
      }
      work += coordinates * SlidingKeogh::kRun;
      alive = hn::Not(sum > hn::Set(d, threshold));
    }
    std::array<uint8_t, 8> bits{};
    hn::StoreMaskBits(d, alive, bits.data());
    survivors |= (bits[0] | uint32_t{bits[1]} << 8) << lane;
  }
  return survivors;
}

}  // namespace timewarp::find::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::find {
namespace {

HWY_EXPORT(surviving_windows);

// Any subset of the terms is a bound. A cap keeps their sort quick and their float4 sum accurate.
constexpr int64_t kMostTerms = 1 << 14;

}  // namespace

SlidingKeogh::SlidingKeogh(const Query& query, const Envelope& envelope, UniformScaling scaling,
                           double error, Workspace& workspace)
    : workspace_(workspace),
      scaling_(scaling),
      coordinates_(query.series.coordinates),
      stride_((query.series.value_count() - 1) / kMostTerms + 1),
      terms_a_coordinate_(((query.series.length - 1) / stride_ + kRun) / kRun * kRun),
      squared_(query.comparison.metric.kind == MetricKind::kSquaredEuclidean),
      terms_(coordinates_ * terms_a_coordinate_, {0, -HUGE_VALF, HUGE_VALF}, workspace),
      margin_(terms_.size(), static_cast<double>(terms_.size() + 16) * 0x1p-148,
              least_point_distance(query.comparison.metric, coordinates_) *
                  query.comparison.measure.properties.linear->least_weight()) {
  margin_.read_out(query.comparison, query.series.length, query.series.length);
  for (int64_t c = 0; c < coordinates_; ++c) choose_terms(query, envelope, c, error);
}

void SlidingKeogh::choose_terms(const Query& query, const Envelope& envelope, int64_t coordinate,
                                double error) {
  const auto widened = [error](float edge, float away) {
    return std::nextafter(static_cast<float>(edge + std::copysign(error, away)), away);
  };
  const Series& series = query.series;
  Term* const begin = &terms_[coordinate * terms_a_coordinate_];
  Term* end = begin;
  double total = 0;
  for (int64_t i = 0; i < series.length; i += stride_) {
    const int64_t at = i * coordinates_ + coordinate;
    *end++ = {static_cast<int32_t>(scaling_.offset(i)), widened(envelope.lower()[at], -HUGE_VALF),
              widened(envelope.upper()[at], HUGE_VALF)};
    total += series.values[at];
  }
  const double typical = total / static_cast<double>(end - begin);
  std::ranges::sort(begin, end, std::greater(), [typical](const Term& term) {
    return std::max(term.lower - typical, typical - term.upper);
  });
  workspace_.check_interrupts(16 * terms_a_coordinate_);
}

uint32_t SlidingKeogh::survivors(const SlidingZnorm& znorm, int64_t first, double threshold) {
  if (threshold != threshold_) {
    threshold_ = threshold;
    const float sum = margin_.sum_over(threshold + DBL_MIN);
    sum_threshold_ = sum < FLT_MAX / 2 ? sum : HUGE_VALF;
  }
  if (sum_threshold_ == HUGE_VALF) return ~uint32_t{0};
  int64_t work = 0;
  const uint32_t bits = HWY_DYNAMIC_DISPATCH(surviving_windows)(
      znorm, first, terms_.span(), coordinates_, squared_, sum_threshold_, work);
  workspace_.check_interrupts(work);
  return bits;
}

}  // namespace timewarp::find
#endif
