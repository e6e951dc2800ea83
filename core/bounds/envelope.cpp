#include "core/bounds/envelope.hpp"

#include <algorithm>
#include <cfloat>

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Each element becomes the minimum (or maximum) of itself and the elements `near` and `far` ahead.
// The first pass reads both from `lower`. `count` is rounded up to whole vectors.
void widen_boxes(float* lower, float* upper, bool first_pass, int64_t count, int64_t near,
                 int64_t far) {
  const hn::CappedTag<float, 16> d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  const float* highs = first_pass ? lower : upper;
  for (int64_t i = 0; i < count; i += lanes) {
    const auto least = hn::Min(hn::Load(d, lower + i), hn::LoadU(d, lower + i + near));
    const auto most = hn::Max(hn::Load(d, highs + i), hn::LoadU(d, highs + i + near));
    hn::Store(hn::Max(most, hn::LoadU(d, highs + i + far)), d, upper + i);
    hn::Store(hn::Min(least, hn::LoadU(d, lower + i + far)), d, lower + i);
  }
}

// The compiler vectorises this for the target.
void clamp_values(const float* values, const float* lower, const float* upper, int64_t count,
                  float* HWY_RESTRICT out) {
  for (int64_t i = 0; i < count; ++i) out[i] = std::min(std::max(values[i], lower[i]), upper[i]);
}

}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {
namespace {

HWY_EXPORT(widen_boxes);
HWY_EXPORT(clamp_values);

constexpr int64_t kWidestVector = 16;

// The floats needed for one side of an envelope: the series, padded with copies of its end points
// so that every row has a full window, and a spare vector.
int64_t room_for(const Window& window, int64_t coordinates) {
  return ((window.rows + window.width() - 1) * coordinates / kWidestVector + 2) * kWidestVector;
}

void repeat_point(const float* point, int64_t coordinates, int64_t times, float* out,
                  Workspace& workspace) {
  if (coordinates == 1) {
    in_pieces(times, workspace,
              [=](int64_t first, int64_t count) { std::fill_n(out + first, count, *point); });
    return;
  }
  for (int64_t i = 0; i < times; ++i) {
    std::copy_n(point, coordinates, out + i * coordinates);
    workspace.check_interrupts(coordinates);
  }
}

}  // namespace

size_t Envelope::bytes_needed(const Window& window, int64_t coordinates) {
  return 2 * room_for(window, coordinates) * sizeof(float);
}

// Each pass triples the run of points that a box covers. Lemire's running minimum would take fewer
// operations, but does not vectorise.
template <class Write>
void Envelope::build(const Series& series, const Window& window, Workspace& workspace,
                     Write write) {
  const int64_t room = room_for(window, series.coordinates);
  lower_ = storage_.reserve(2 * room, home_);
  upper_ = lower_ + room;

  const int64_t stride = series.coordinates;
  float* start = lower_ - window.lowest * stride;
  float* end = start + series.value_count();
  write(start);
  repeat_point(start, stride, -window.lowest, lower_, workspace);
  repeat_point(end - stride, stride, window.rows + window.highest - window.columns, end, workspace);
  int64_t valid = (window.rows + window.width() - 1) * stride;
  std::fill_n(lower_ + valid, kWidestVector, 0);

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

void Envelope::open_ends(const Window& window, int64_t coordinates, Workspace& workspace) {
  for (const Columns rows :
       {Columns{1, window.last_start_row - 1}, Columns{window.first_end_row + 1, window.rows}}) {
    in_pieces(rows.count() * coordinates, workspace, [&](int64_t first, int64_t count) {
      std::fill_n(lower_ + (rows.first - 1) * coordinates + first, count, -FLT_MAX);
      std::fill_n(upper_ + (rows.first - 1) * coordinates + first, count, FLT_MAX);
    });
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
