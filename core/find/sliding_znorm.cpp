#include "core/find/sliding_znorm.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/limits.hpp"

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::find::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Means and deviations a vector of windows at a time, each from two running sums.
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
    const auto mean = (hn::LoadU(d, sums + w + length) - hn::LoadU(d, sums + w)) * per_point;
    const auto variance =
        (hn::LoadU(d, squares + w + length) - hn::LoadU(d, squares + w)) * per_point - mean * mean;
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

// The compiler vectorises this for the target.
void normalise_roughly(const float* values, int64_t count, float mean, float scale, float shift,
                       float* HWY_RESTRICT out) {
  for (int64_t i = 0; i < count; ++i) out[i] = (values[i] - mean) * scale - shift;
}

}  // namespace timewarp::find::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::find {
namespace {

HWY_EXPORT(describe_from_sums);
HWY_EXPORT(normalise_roughly);

// Enough windows that the points shared with the next load are a small part of the work.
int64_t capacity_for(int64_t window_count, int64_t window_length) {
  constexpr int64_t kLeast = 512;
  const int64_t windows = std::min(window_count, std::max(kLeast, 4 * window_length));
  return (windows + kBatch - 1) / kBatch * kBatch;
}

}  // namespace

SlidingZnorm::SlidingZnorm(const Series& series, int64_t window_length, bool normalise,
                           Workspace& workspace)
    : series_(series),
      window_length_(window_length),
      normalise_(normalise),
      workspace_(workspace),
      capacity_(capacity_for(series.length - window_length + 1, window_length)),
      planes_(series.coordinates * (4 * capacity_ + window_length), 0, workspace),
      initial_sums_(capacity_, 0, workspace),
      sums_(normalise ? 2 * (capacity_ + window_length) : 0, 0, workspace) {
  for (int64_t c = 0; c < series.coordinates; ++c) {
    in_pieces(capacity_, workspace,
              [&](int64_t from, int64_t count) { std::fill_n(plane(c).scales + from, count, 1); });
  }
}

// A normalised value is at most sqrt(length), and a shift at most 1. The roundings of both
// normalisations and the error of the variance come to 12 parts in 2^24 of those.
double SlidingZnorm::error() const {
  return normalise_ ? (std::sqrt(static_cast<double>(window_length_)) + 1) * 0x1p-20 : 0;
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
  double* sums = sums_.data();
  double* squares = sums + capacity_ + window_length_;
  in_pieces(points, workspace_, [&](int64_t from, int64_t count) {
    double sum = sums[from];
    double square = squares[from];
    for (int64_t i = from; i < from + count; ++i) {
      const double value = plane.values[i] - level;
      sums[i + 1] = sum += value;
      squares[i + 1] = square += value * value;
    }
  });
  // With n points in all and L in a window, a variance is off by less than
  // 2^-50 * (n / L)^1.5 * (the sum of all squares). It is trusted from 2^22 times that.
  const double windows = static_cast<double>(points) / static_cast<double>(window_length_);
  const double least_variance =
      std::max(0x1p-28 * windows * std::sqrt(windows) * squares[points], 0x1p-100);
  in_pieces(count_, workspace_, [&](int64_t from, int64_t count) {
    const Plane part{nullptr, plane.means + from, plane.scales + from, plane.shifts + from};
    HWY_DYNAMIC_DISPATCH(describe_from_sums)
    (sums + from, squares + from, level, window_length_, least_variance, count, part,
     &initial_sums_[from]);
  });
}

void SlidingZnorm::write_window(int64_t window, float* out) const {
  const Plane from = plane(0);
  HWY_DYNAMIC_DISPATCH(normalise_roughly)
  (from.values + window, window_length_, from.means[window], from.scales[window],
   from.shifts[window], out);
}

}  // namespace timewarp::find
#endif
