// The parts of znorm for windows of a long series, which are normalised many times over. They
// round as znorm.cpp does, step for step.

#include <algorithm>
#include <array>
#include <cmath>

#include "core/measures/znorm.hpp"

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace {

// A sum must run in order, so the lanes hold consecutive windows, or their coordinates.
template <class D, int kVectors>
HWY_INLINE void moments_of_lanes(const float* values, int64_t length, int64_t stride, Moments* out,
                                 Workspace& workspace) {
  namespace hn = hwy::HWY_NAMESPACE;
  const D d;
  constexpr int kLanes = hn::MaxLanes(D());
  const auto at = [&](int64_t i, int v) HWY_ATTR {
    return hn::PromoteTo(d, hn::LoadU(hn::Rebind<float, D>(), values + i * stride + v * kLanes));
  };
  const auto count = hn::Set(d, static_cast<double>(length));
  std::array<hn::Vec<D>, kVectors> levels;
  std::array<hn::Vec<D>, kVectors> means;
  std::array<hn::Vec<D>, kVectors> squares;
  TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) {
    levels[v] = at(0, v);
    means[v] = squares[v] = hn::Zero(d);
  }
  for (const bool has_means : {false, true}) {
    for (int64_t first = 0; first < length; first += 1024) {
      const int64_t end = std::min(first + 1024, length);
      for (int64_t i = first; i < end && !has_means; ++i) {
        TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) means[v] += at(i, v) - levels[v];
      }
      for (int64_t i = first; i < end && has_means; ++i) {
        TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) {
          const auto centred = (at(i, v) - levels[v]) - means[v];
          squares[v] += centred * centred;
        }
      }
      workspace.check_interrupts(2 * (end - first));
    }
    TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v)(has_means ? squares : means)[v] /= count;
  }
  TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) {
    std::array<double, kLanes> mean{};
    std::array<double, kLanes> variance{};
    hn::StoreU(means[v], d, mean.data());
    hn::StoreU(squares[v], d, variance.data());
    for (int lane = 0; lane < kLanes; ++lane) *out++ = {mean[lane], std::sqrt(variance[lane])};
  }
}

void moments_of_windows(const Series& series, int64_t length, Moments* out, Workspace& workspace) {
  namespace hn = hwy::HWY_NAMESPACE;
  using Widest = hn::ScalableTag<double>;
  constexpr int kVectors = 3;
  constexpr int64_t kTogether = kVectors * hn::MaxLanes(Widest());
  const int64_t stride = series.coordinates;
  const int64_t count = (series.length - length + 1) * stride;
  int64_t at = 0;
  for (; at + kTogether <= count; at += kTogether) {
    moments_of_lanes<Widest, kVectors>(series.values + at, length, stride, out + at, workspace);
    workspace.report_progress("normalising windows",
                              static_cast<double>(at) / static_cast<double>(count));
  }
  for (; at < count; ++at)
    moments_of_lanes<hn::CappedTag<double, 1>, 1>(series.values + at, length, stride, out + at,
                                                  workspace);
}

// The compiler vectorises this for the target.
void normalise_values(const float* values, int64_t count, int64_t stride, double level,
                      Moments moments, float* HWY_RESTRICT out) {
  const auto normalised = [&](float value) HWY_ATTR {
    return static_cast<float>(((value - level) - moments.mean) / moments.deviation);
  };
  if (moments.deviation == 0) {
    for (int64_t i = 0; i < count; ++i) out[i * stride] = 0;
  } else if (stride == 1) {
    for (int64_t i = 0; i < count; ++i) out[i] = normalised(values[i]);
  } else {
    for (int64_t i = 0; i < count; ++i) out[i * stride] = normalised(values[i * stride]);
  }
}

}  // namespace
}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(moments_of_windows);
HWY_EXPORT(normalise_values);

void sliding_moments(const Series& series, int64_t length, Moments* out, Workspace& workspace) {
  HWY_DYNAMIC_DISPATCH(moments_of_windows)(series, length, out, workspace);
}

void znorm(const Series& series, const Moments* moments, float* out, Workspace& workspace) {
  const int64_t stride = series.coordinates;
  for (int64_t c = 0; c < stride; ++c) {
    in_pieces(series.length, workspace, [&](int64_t first, int64_t count) {
      HWY_DYNAMIC_DISPATCH(normalise_values)
      (series.point(first) + c, count, stride, series.values[c], moments[c],
       out + first * stride + c);
    });
  }
}

}  // namespace timewarp
#endif
