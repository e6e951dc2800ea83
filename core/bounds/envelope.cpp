#include "core/bounds/envelope.hpp"

#include <algorithm>

#include "core/base/pieces.hpp"

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Each place takes the extremes of itself and of those `near` and `far` ahead. The first pass finds
// the values in `lower` alone. It runs on to the end of a vector.
void widen_boxes(float* lower, float* upper, bool first_pass, int64_t count, int64_t near,
                 int64_t far) {
  const hn::CappedTag<float, 16> d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  if (first_pass) {
    for (int64_t i = 0; i < count; i += lanes) {
      const auto x = hn::Load(d, lower + i);
      const auto y = hn::LoadU(d, lower + i + near);
      const auto z = hn::LoadU(d, lower + i + far);
      hn::Store(hn::Min(hn::Min(x, y), z), d, lower + i);
      hn::Store(hn::Max(hn::Max(x, y), z), d, upper + i);
    }
    return;
  }
  for (int64_t i = 0; i < count; i += lanes) {
    const auto least = hn::Min(hn::Load(d, lower + i), hn::LoadU(d, lower + i + near));
    const auto most = hn::Max(hn::Load(d, upper + i), hn::LoadU(d, upper + i + near));
    hn::Store(hn::Min(least, hn::LoadU(d, lower + i + far)), d, lower + i);
    hn::Store(hn::Max(most, hn::LoadU(d, upper + i + far)), d, upper + i);
  }
}

void clamp_values(const float* values, const float* lower, const float* upper, int64_t count,
                  float* out) {
  const hn::CappedTag<float, 16> d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  if (count < lanes) {
    for (int64_t i = 0; i < count; ++i) out[i] = std::clamp(values[i], lower[i], upper[i]);
    return;
  }
  for (int64_t next = 0; next < count; next += lanes) {
    const int64_t i = std::min(next, count - lanes);
    hn::StoreU(
        hn::Clamp(hn::LoadU(d, values + i), hn::LoadU(d, lower + i), hn::LoadU(d, upper + i)), d,
        out + i);
  }
}

}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {
namespace {

HWY_EXPORT(widen_boxes);
HWY_EXPORT(clamp_values);

constexpr int64_t kWidestVector = 16;

// With its end points repeated, the series holds the columns of every row.
struct Padding {
  Padding(const Window& window, int64_t coordinates)
      : before(-window.lowest),
        after(window.rows + window.highest - window.columns),
        values((before + window.columns + after) * coordinates),
        room((values / kWidestVector + 2) * kWidestVector) {}

  int64_t before;
  int64_t after;
  int64_t values;
  // For one corner, with a vector to spare.
  int64_t room;
};

void repeat_point(const float* point, int64_t coordinates, int64_t times, float* out,
                  Workspace& workspace) {
  if (coordinates == 1) {
    in_pieces(times, workspace,
              [=](int64_t first, int64_t count) { std::fill_n(out + first, count, *point); });
    return;
  }
  for (int64_t i = 0; i < times; ++i) {
    std::copy_n(point, coordinates, out + i * coordinates);
    workspace.spend(coordinates);
  }
}

}  // namespace

size_t Envelope::bytes_needed(const Window& window, int64_t coordinates) {
  return 2 * Padding(window, coordinates).room * sizeof(float);
}

// Each pass triples the run of points that a box covers. Lemire's running minimum would take fewer
// operations, but one at a time.
template <class Write>
void Envelope::build(const Series& series, const Window& window, Workspace& workspace,
                     Write write) {
  const Padding padding(window, series.coordinates);
  lower_ = storage_.reserve(2 * padding.room, home_);
  upper_ = lower_ + padding.room;

  const int64_t stride = series.coordinates;
  float* start = lower_ + padding.before * stride;
  float* end = start + series.value_count();
  write(start);
  repeat_point(start, stride, padding.before, lower_, workspace);
  repeat_point(end - stride, stride, padding.after, end, workspace);
  std::fill_n(lower_ + padding.values, kWidestVector, 0);

  int64_t valid = padding.values;
  int64_t covered = 1;
  do {
    const int64_t gain = std::min(2 * covered, window.width() - covered);
    valid -= gain * stride;
    if (covered == 1) std::fill_n(upper_ + valid, kWidestVector, 0);
    in_pieces(valid, workspace, [&](int64_t first, int64_t count) {
      HWY_DYNAMIC_DISPATCH(widen_boxes)
      (lower_ + first, upper_ + first, covered == 1, count, gain / 2 * stride, gain * stride);
    });
    covered += gain;
  } while (covered < window.width());
}

void Envelope::cover(const Series& series, const Window& window, Workspace& workspace) {
  build(series, window, workspace, [&](float* out) {
    in_pieces(series.value_count(), workspace, [&](int64_t first, int64_t count) {
      std::copy_n(series.values + first, count, out + first);
    });
  });
}

void Envelope::pin_ends(const Series& series, int64_t rows) {
  const int64_t last = (rows - 1) * series.coordinates;
  for (int64_t c = 0; c < series.coordinates; ++c) {
    lower_[last + c] = upper_[last + c] = series.point(series.length - 1)[c];
    lower_[c] = upper_[c] = series.values[c];
  }
}

void Envelope::cover_projection(const Series& series, const Envelope& boxes, bool keep_ends,
                                const Window& window, Workspace& workspace) {
  build(series, window, workspace, [&](float* out) {
    in_pieces(series.value_count(), workspace, [&](int64_t first, int64_t count) {
      HWY_DYNAMIC_DISPATCH(clamp_values)
      (series.values + first, boxes.lower() + first, boxes.upper() + first, count, out + first);
    });
    const int64_t last = series.value_count() - series.coordinates;
    for (int64_t c = 0; keep_ends && c < series.coordinates; ++c) {
      out[c] = series.values[c];
      out[last + c] = series.values[last + c];
    }
  });
}

}  // namespace timewarp
#endif
