#include "core/base/series.hpp"

#include <algorithm>
#include <cinttypes>
#include <cmath>

#include "core/base/limits.hpp"

#include "core/base/each_target.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Without its sign, a float's bits order like an integer, with infinity and NaN on top.
bool all_finite(const float* values, int64_t count) {
  const hn::ScalableTag<float> d;
  const hn::RebindToSigned<decltype(d)> di;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  if (count < lanes) {
    return std::all_of(values, values + count, [](float value) { return std::isfinite(value); });
  }
  auto largest = hn::BitCast(di, hn::Abs(hn::LoadU(d, values + count - lanes)));
  for (int64_t i = 0; i + lanes <= count; i += lanes) {
    largest = hn::Max(largest, hn::BitCast(di, hn::Abs(hn::LoadU(d, values + i))));
  }
  return hn::AllTrue(di, hn::Lt(largest, hn::BitCast(di, hn::Inf(d))));
}

}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(all_finite);

Error bad_element_error(ErrorKind kind, const char* what, const char* argument, int64_t index,
                        int64_t coordinates) {
  if (coordinates == 1) {
    return Error(kind, "argument \"%s\" has %s element at position %" PRId64, argument, what,
                 index + 1)
        .with_hint(
            "Drop such points first, as in ARRAY(SELECT v FROM unnest(series) v "
            "WHERE abs(v) < 'Infinity'::real).");
  }
  return Error(kind, "argument \"%s\" has %s element at position %" PRId64 ", coordinate %" PRId64,
               argument, what, index / coordinates + 1, index % coordinates + 1)
      .with_hint(
          "Drop such points as you build the array, as in series_agg(at, ARRAY[x, y]) "
          "FILTER (WHERE abs(x) + abs(y) < 'Infinity'::real).");
}

namespace {

// `is_finite(piece, count)` may be a quicker test of a whole piece.
template <class T, class Test>
void validate_values(const T* values, const Series& shape, const char* argument,
                     Workspace& workspace, Test is_finite) {
  if (shape.coordinates > kMaxCoordinates) {
    throw Error(ErrorKind::kLimitExceeded,
                "points of argument \"%s\" have %" PRId64 " coordinates, the limit is %" PRId64,
                argument, shape.coordinates, kMaxCoordinates)
        .with_hint("%s", kLayoutHint);
  }
  in_pieces(shape.value_count(), workspace, [&](int64_t first, int64_t count) {
    const T* piece = values + first;
    if (is_finite(piece, count)) return;
    const T* bad = std::find_if(piece, piece + count, [](T v) { return !std::isfinite(v); });
    if (bad == piece + count) return;
    throw bad_element_error(ErrorKind::kInvalidParameter,
                            std::isnan(*bad) ? "a NaN" : "an infinite", argument, bad - values,
                            shape.coordinates);
  });
}

}  // namespace

void validate(const Series& series, const char* argument, Workspace& workspace) {
  validate_values(series.values, series, argument, workspace,
                  [](const float* piece, int64_t count) {
                    return HWY_DYNAMIC_DISPATCH(all_finite)(piece, count);
                  });
}

void validate(const double* values, const Series& shape, const char* argument,
              Workspace& workspace) {
  validate_values(values, shape, argument, workspace, [](const double*, int64_t) { return false; });
}

void require_same_coordinates(const Series& a, const char* a_name, const Series& b,
                              const char* b_name) {
  if (a.empty() || b.empty() || a.coordinates == b.coordinates) return;
  throw Error(ErrorKind::kBadShape,
              "points have different numbers of coordinates: %" PRId64 " in \"%s\" and %" PRId64
              " in \"%s\"",
              a.coordinates, a_name, b.coordinates, b_name)
      .with_hint("%s", kLayoutHint);
}

void refuse_other_coordinates_in_rows(int64_t one, int64_t other) {
  throw Error(ErrorKind::kBadShape,
              "points have different numbers of coordinates: %" PRId64 " in one row and %" PRId64
              " in another",
              std::min(one, other), std::max(one, other))
      .with_hint("%s", kLayoutHint);
}

}  // namespace timewarp
#endif
