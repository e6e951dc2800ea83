// Lower bounds on the metric between a box of a copy and a point, or a range, of the query.

#if defined(TIMEWARP_INDEX_BOX_COSTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TIMEWARP_INDEX_BOX_COSTS_INL
#undef TIMEWARP_INDEX_BOX_COSTS_INL
#else
#define TIMEWARP_INDEX_BOX_COSTS_INL
#endif

#include <cmath>

#include "core/index/copy.hpp"
#include "core/index/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::index::HWY_NAMESPACE {

template <bool kSquared>
class LineCost {
 public:
  // Rows to hold in registers at once, so that one row's latency hides behind the others.
  static constexpr int kRowsAtOnce = 4;
  using Point = Box;

  explicit LineCost(const ScaledQuery& query) : query_(query.series().values) {}

  HWY_INLINE Point load(const float* boxes, int64_t index) const {
    return load_box(boxes + index * kBoxFloats);
  }
  HWY_INLINE Floats to_column(const Point& box, int64_t j) const {
    return cost(separation(box, all(query_[j - 1])));
  }
  HWY_INLINE Floats to_range(const Point& box, const Interval* range) const {
    return cost(separation(box, Box{all(range->low), all(range->high)}));
  }

 private:
  static HWY_INLINE Floats cost(Floats apart) { return kSquared ? hn::Mul(apart, apart) : apart; }

  const float* query_;
};

class SpaceCost {
 public:
  static constexpr int kRowsAtOnce = 1;
  using Point = const float*;

  // `scratch` has room for one box.
  SpaceCost(const ScaledQuery& query, float* scratch, Workspace& workspace)
      : query_(query.series()),
        metric_(query.metric()),
        facets_(query.facets()),
        scratch_(scratch),
        workspace_(&workspace) {}

  HWY_INLINE Point load(const float* boxes, int64_t index) const {
    return boxes + index * query_.coordinates * kBoxFloats;
  }
  HWY_INLINE Floats to_column(Point box, int64_t j) const {
    const float* point = query_.point(j - 1);
    return cost(box, point, point, 1);
  }
  HWY_INLINE Floats to_range(Point box, const Interval* range) const {
    return cost(box, &range->low, &range->high, sizeof(Interval) / sizeof(float));
  }

 private:
  HWY_NOINLINE Floats cost(Point box, const float* low, const float* high, int64_t stride) const {
    workspace_->spend(query_.coordinates + std::ssize(facets_));
    if (metric_ == MetricKind::kPolyhedral) return polyhedral(box, low, high, stride);
    Floats total = all(0);
    for (int64_t c = 0; c < query_.coordinates; ++c) {
      const Floats apart = separation(load_box(box + c * kBoxFloats),
                                      Box{all(low[c * stride]), all(high[c * stride])});
      if (metric_ == MetricKind::kL1) {
        total = hn::Add(total, apart);
      } else if (metric_ == MetricKind::kLinf) {
        total = hn::Max(total, apart);
      } else {
        total = hn::MulAdd(apart, apart, total);
      }
    }
    return metric_ == MetricKind::kL2 ? hn::Sqrt(total) : total;
  }

  // Interval arithmetic on centres and radii. A dot product can cancel, so each radius also takes
  // in every rounding error, of this sum and of the reference's.
  HWY_INLINE Floats polyhedral(Point box, const float* low, const float* high,
                               int64_t stride) const {
    const int64_t coordinates = query_.coordinates;
    const Floats error = all(static_cast<float>(coordinates + 8) * 0x1p-22F);
    for (int64_t c = 0; c < coordinates; ++c) {
      const Box side = load_box(box + c * kBoxFloats);
      const Floats least = hn::Sub(side.low, all(high[c * stride]));
      const Floats most = hn::Sub(side.high, all(low[c * stride]));
      const Floats radius = hn::MulAdd(hn::Max(hn::Abs(least), hn::Abs(most)), error,
                                       hn::Mul(hn::Sub(most, least), all(0.5F)));
      hn::Store(hn::Mul(hn::Add(least, most), all(0.5F)), FloatTag(), scratch_ + c * kBoxFloats);
      hn::Store(radius, FloatTag(), scratch_ + c * kBoxFloats + kLanes);
    }
    Floats largest = all(0);
    for (int64_t first = 0; first < std::ssize(facets_); first += coordinates) {
      Floats centre = all(0);
      Floats radius = all(0);
      for (int64_t c = 0; c < coordinates; ++c) {
        const Floats weight = all(facets_[first + c]);
        const float* difference = scratch_ + c * kBoxFloats;
        centre = hn::MulAdd(weight, hn::Load(FloatTag(), difference), centre);
        radius = hn::MulAdd(hn::Abs(weight), hn::Load(FloatTag(), difference + kLanes), radius);
      }
      largest = hn::Max(largest, hn::Sub(hn::Abs(centre), radius));
    }
    return largest;
  }

  Series query_;
  MetricKind metric_;
  std::span<const float> facets_;
  float* scratch_;
  Workspace* workspace_;
};

}  // namespace timewarp::index::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
