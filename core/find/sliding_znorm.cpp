#include "core/find/sliding_znorm.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/limits.hpp"

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::find::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// The sums of `count` windows, which is rounded up to whole batches.
void sum_windows(const double* running, std::span<const WindowSum::Term> terms, int64_t count,
                 double* out) {
  constexpr hn::CappedTag<double, kBatch> d;
  constexpr size_t kLanes = hn::MaxLanes(d);
  for (int64_t w = 0; w < count; w += kBatch) {
    std::array<hn::Vec<decltype(d)>, kBatch / kLanes> sums;
    TIMEWARP_UNROLLED for (auto& sum : sums) sum = hn::Zero(d);
    for (const auto& [offset, factor] : terms) {
      TIMEWARP_UNROLLED for (size_t v = 0; v < sums.size(); ++v) sums[v] =
          hn::MulAdd(hn::Set(d, factor), hn::LoadU(d, running + w + offset + v * kLanes), sums[v]);
    }
    TIMEWARP_UNROLLED for (size_t v = 0; v < sums.size(); ++v)
        hn::StoreU(sums[v], d, out + w + v * kLanes);
  }
}

// Means and deviations a vector of windows at a time.
//
// The sums are of the values less `level`, and of their squares. `count` is rounded up to whole
// vectors. A variance is trusted from `least_variance` up.
void describe_from_sums(const double* sums, const double* squares, double level, int64_t length,
                        double least_variance, int64_t count, const SlidingZnorm::Plane& plane,
                        float* initial_sums) {
  const hn::ScalableTag<double> d;
  const hn::Rebind<float, decltype(d)> df;
  const auto per_point = hn::Set(d, 1 / static_cast<double>(length));
  for (int64_t w = 0; w < count; w += static_cast<int64_t>(hn::Lanes(d))) {
    const auto mean = hn::LoadU(d, sums + w) * per_point;
    const auto variance = hn::LoadU(d, squares + w) * per_point - mean * mean;
    const auto in_range =
        hn::And(variance >= hn::Set(d, least_variance), variance <= hn::Set(d, 0x1p100));
    const auto short_variance = hn::DemoteTo(df, hn::IfThenElseZero(in_range, variance));
    const auto trusted = short_variance > hn::Zero(df);
    const auto scale = hn::IfThenElseZero(trusted, hn::Set(df, 1) / hn::Sqrt(short_variance));
    const auto true_mean = hn::IfThenElseZero(in_range, hn::Set(d, level) + mean);
    const auto short_mean = hn::DemoteTo(df, true_mean);
    hn::StoreU(short_mean, df, plane.means + w);
    hn::StoreU(scale, df, plane.scales + w);
    hn::StoreU(hn::DemoteTo(df, true_mean - hn::PromoteTo(d, short_mean)) * scale, df,
               plane.shifts + w);
    hn::StoreU(hn::IfThenElse(trusted, hn::LoadU(df, initial_sums + w), hn::Neg(hn::Inf(df))), df,
               initial_sums + w);
  }
}

// `out` may be `values`.
void normalise_roughly(const float* values, int64_t count, float mean, float scale, float shift,
                       float* out) {
  const hn::ScalableTag<float> d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  int64_t i = 0;
  for (; i + lanes <= count; i += lanes)
    hn::StoreU(
        (hn::LoadU(d, values + i) - hn::Set(d, mean)) * hn::Set(d, scale) - hn::Set(d, shift), d,
        out + i);
  for (; i < count; ++i) out[i] = (values[i] - mean) * scale - shift;
}

}  // namespace timewarp::find::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::find {
namespace {

HWY_EXPORT(sum_windows);
HWY_EXPORT(describe_from_sums);
HWY_EXPORT(normalise_roughly);

// Their sums stay in the cache until they are used.
constexpr int64_t kWindowsAtOnce = 128;

// Enough windows that the points shared with the next load are a small part of the work.
int64_t capacity_for(int64_t window_count, int64_t window_length) {
  constexpr int64_t kLeast = 512;
  const int64_t windows = std::min(window_count, std::max(kLeast, 4 * window_length));
  return (windows + kBatch - 1) / kBatch * kBatch;
}

}  // namespace

SlidingZnorm::SlidingZnorm(const Series& series, int64_t first, UniformScaling scaling,
                           bool normalise, Workspace& workspace)
    : series_(series),
      scaling_(scaling),
      window_length_(scaling.length),
      window_sum_(scaling, workspace),
      normalise_(normalise),
      workspace_(workspace),
      capacity_(capacity_for(series.length - window_length_ + 1 - first, window_length_)),
      planes_(series.coordinates * (4 * capacity_ + window_length_), 0, workspace),
      initial_sums_(capacity_, 0, workspace),
      running_sums_(normalise ? 2 * (capacity_ + window_length_ + window_sum_.lag()) : 0, 0,
                    workspace),
      window_sums_(normalise ? 2 * kWindowsAtOnce : 0, workspace),
      offsets_(scaling.is_identity() ? 0 : scaling.points, workspace) {
  for (int64_t i = 0; i < offsets_.size(); ++i) {
    offsets_[i] = static_cast<int32_t>(scaling.offset(i));
    workspace.check_interrupts(8);
  }
  for (int64_t c = 0; c < series.coordinates; ++c) {
    in_pieces(capacity_, workspace,
              [&](int64_t from, int64_t count) { std::fill_n(plane(c).scales + from, count, 1); });
  }
}

// A normalised value is at most sqrt(length), and a shift at most 1. The roundings of both
// normalisations and the error of the variance come to 12 parts in 2^24 of those.
double SlidingZnorm::error() const {
  return normalise_ ? (std::sqrt(static_cast<double>(scaling_.points)) + 1) * 0x1p-20 : 0;
}

void SlidingZnorm::load(int64_t first) {
  first_ = first;
  count_ = std::min(capacity_, series_.length - window_length_ + 1 - first);
  in_pieces(capacity_, workspace_,
            [&](int64_t from, int64_t count) { std::fill_n(&initial_sums_[from], count, 0); });
  const int64_t stride = series_.coordinates;
  for (int64_t c = 0; c < stride; ++c) {
    const Plane to = plane(c);
    const float* values = series_.point(first) + c;
    in_pieces(count_ + window_length_ - 1, workspace_, [&](int64_t from, int64_t count) {
      for (int64_t i = from; i < from + count; ++i) to.values[i] = values[i * stride];
    });
    if (normalise_) describe_windows(to);
  }
}

void SlidingZnorm::describe_windows(const Plane& plane) {
  const int64_t points = count_ + window_length_ - 1;
  const double level = plane.values[0];
  const int64_t lag = window_sum_.lag();
  double* sums = running_sums_.data();
  double* squares = sums + running_sums_.size() / 2;
  double all_squares = 0;
  in_pieces(points, workspace_, [&](int64_t from, int64_t count) {
    double sum = sums[from];
    double square = all_squares;
    for (int64_t i = from; i < from + count; ++i) {
      const double value = plane.values[i] - level;
      square += value * value;
      // A lag of 1 is the usual case, and would wait for each sum to pass through memory.
      sums[i + lag] = sum = (lag == 1 ? sum : sums[i]) + value;
      squares[i + lag] = lag == 1 ? square : squares[i] + value * value;
    }
    all_squares = square;
  });
  // docs/internals/proofs.md bounds the error of a variance. It is trusted from 2^22 times that.
  const double windows =
      std::max(static_cast<double>(points) / static_cast<double>(scaling_.points), 1.0);
  const double growth = scaling_.is_identity() ? windows : window_sum_.error_growth();
  const double least_variance =
      std::max(0x1p-28 * growth * std::sqrt(windows) * all_squares, 0x1p-100);
  in_pieces<kWindowsAtOnce>(count_, workspace_, [&](int64_t from, int64_t count) {
    double* of_squares = &window_sums_[kWindowsAtOnce];
    HWY_DYNAMIC_DISPATCH(sum_windows)(sums + from, window_sum_.terms(), count, window_sums_.data());
    HWY_DYNAMIC_DISPATCH(sum_windows)(squares + from, window_sum_.terms(), count, of_squares);
    workspace_.check_interrupts(count * std::ssize(window_sum_.terms()) / 8);
    const Plane part{nullptr, plane.means + from, plane.scales + from, plane.shifts + from};
    HWY_DYNAMIC_DISPATCH(describe_from_sums)
    (window_sums_.data(), of_squares, level, scaling_.points, least_variance, count, part,
     &initial_sums_[from]);
  });
}

void SlidingZnorm::write_window(int64_t window, float* out) const {
  const Plane from = plane(0);
  const float* values = from.values + window;
  if (!scaling_.is_identity()) {
    std::ranges::transform(offsets_.span(), out, [values](int32_t at) { return values[at]; });
    values = out;
  }
  HWY_DYNAMIC_DISPATCH(normalise_roughly)
  (values, scaling_.points, from.means[window], from.scales[window], from.shifts[window], out);
}

}  // namespace timewarp::find
#endif
