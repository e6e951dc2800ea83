// Vectors with one series a lane, and lower bounds on the metric between their boxes and the query.
#if defined(TIMEWARP_BOUNDS_BOXES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TIMEWARP_BOUNDS_BOXES_INL
#undef TIMEWARP_BOUNDS_BOXES_INL
#else
#define TIMEWARP_BOUNDS_BOXES_INL
#endif

#include "core/bounds/lane_job.hpp"
#include "core/measures/arithmetic-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {

// 16-bit lanes stay within 256 bits even on AVX-512. Intel's cores run twice as many such
// instructions as wider ones, and a smaller batch is abandoned sooner.
template <class T>
using LaneTag = hn::CappedTag<T, kBatch>;
template <class T>
using LaneVector = hn::Vec<LaneTag<T>>;
template <class T>
inline constexpr auto kLanesOf = static_cast<int64_t>(hn::MaxLanes(LaneTag<T>()));
using Floats = LaneVector<float>;

template <class T>
HWY_INLINE LaneVector<T> all(T value) {
  return hn::Set(LaneTag<T>(), value);
}
template <class T>
HWY_INLINE LaneVector<T> load(const T* from) {
  return hn::Load(LaneTag<T>(), from);
}
template <class T>
HWY_INLINE void store(LaneVector<T> value, T* to) {
  hn::Store(value, LaneTag<T>(), to);
}

// A closed interval in each lane.
template <class V>
struct Box {
  V low;
  V high;
};

template <class V>
HWY_INLINE V separation(const Box<V>& a, const Box<V>& b) {
  return hn::Max(hn::Max(hn::Sub(a.low, b.high), hn::Sub(b.low, a.high)),
                 hn::Zero(hn::DFromV<V>()));
}

template <class V>
HWY_INLINE V separation(const Box<V>& box, V point) {
  return hn::Sub(hn::Max(box.low, point), hn::Min(box.high, point));
}

// Adds one coordinate to a point's distance. Under l2, fold as sqeuclidean and then take the root.
template <MetricKind kFold, class V>
HWY_INLINE V fold_separation(V apart, V total) {
  if constexpr (kFold == MetricKind::kL1) return hn::Add(total, apart);
  return kFold == MetricKind::kLinf ? hn::Max(total, apart) : hn::MulAdd(apart, apart, total);
}

// Reads a job's boxes, for the lanes that fit in one vector.
template <class T>
class BoxReader {
 public:
  HWY_INLINE BoxReader(const LaneJob<T>& job, int64_t first_lane)
      : boxes_(job.boxes + first_lane), high_(job.are_points ? 0 : kBatch) {}

  // `index` counts from 0, through all coordinates of all rows.
  [[nodiscard]] HWY_INLINE Box<LaneVector<T>> at(int64_t index) const {
    const T* low = boxes_ + index * (kBatch + high_);
    return {load(low), load(low + high_)};
  }

 private:
  const T* boxes_;
  int64_t high_;
};

// The two sources of distances for LaneRecurrence's bounds. Rows and columns count from 1.

// A univariate distance takes two or three operations, so it is computed where it is needed.
template <class T, bool kSquared, bool kPoints>
class UnivariateDistances {
 public:
  using Row = Box<LaneVector<T>>;
  static constexpr bool kAnyOrder = true;

  HWY_INLINE UnivariateDistances(const LaneJob<T>& job, int64_t first_lane,
                                 Workspace& /*workspace*/)
      : boxes_(job, first_lane), columns_(job.columns) {}

  [[nodiscard]] HWY_INLINE Row row(int64_t i) const { return boxes_.at(i - 1); }
  HWY_INLINE int64_t prepare(Row /*row*/, Columns columns) const { return columns.last; }
  [[nodiscard]] HWY_INLINE auto to_column(const Row& row, int64_t j) const {
    const LaneVector<T> y = all(columns_[j - 1]);
    if (!kPoints) return finish(separation(row, y));
    return finish(kSquared ? hn::Sub(row.low, y) : hn::Abs(hn::Sub(row.low, y)));
  }
  HWY_INLINE LaneVector<T> to_box(int64_t i, const T* lower, const T* upper) const {
    return finish(separation(row(i), {all(lower[i - 1]), all(upper[i - 1])})).lanes;
  }

 private:
  static HWY_INLINE auto finish(LaneVector<T> apart) {
    if constexpr (kSquared) {
      return Square<LaneTag<T>>{{hn::Mul(apart, apart)}, apart};
    } else {
      return Finite<LaneTag<T>>{{apart}};
    }
  }

  BoxReader<T> boxes_;
  const T* columns_;
};

// For any metric and number of coordinates. Distances go through a small table, part of a row at a
// time, so that each rule needs one kernel and not one for each metric.
class TabledDistances {
 public:
  using Row = int64_t;
  static constexpr bool kAnyOrder = false;

  HWY_INLINE TabledDistances(const LaneJob<float>& job, int64_t first_lane, Workspace& workspace)
      : boxes_(job, first_lane),
        query_(*job.query),
        workspace_(workspace),
        are_points_(job.are_points) {}

  [[nodiscard]] HWY_INLINE Row row(int64_t i) const { return i; }
  // Returns the last column that is ready.
  HWY_INLINE int64_t prepare(Row i, Columns columns) {
    const float* points = query_.series().point(columns.first - 1);
    const int64_t count = std::min<int64_t>(columns.count(), std::ssize(table_));
    fill(i, points, points, count);
    first_ = columns.first;
    return first_ + count - 1;
  }
  [[nodiscard]] HWY_INLINE Number<LaneTag<float>> to_column(Row /*i*/, int64_t j) const {
    return {table_[j - first_]};
  }
  HWY_INLINE Floats to_box(int64_t i, const float* lower, const float* upper) {
    const int64_t at = (i - 1) * query_.series().coordinates;
    return to_one_box(i, lower + at, upper + at);
  }
  HWY_INLINE Floats to_one_box(int64_t i, const float* lower, const float* upper) {
    fill(i, lower, upper, 1);
    return table_[0];
  }

 private:
  // What the batch's rows and the query's columns are. Points take fewer operations than boxes.
  enum class Shapes : uint8_t { kBoxes, kBoxesAndPoints, kPoints };
  static constexpr int kColumnsAtOnce = 4;

  // From row i to `count` consecutive boxes.
  HWY_NOINLINE void fill(int64_t i, const float* lower, const float* upper, int64_t count) {
    const MetricKind metric = query_.metric();
    workspace_.check_interrupts(count *
                                (query_.series().coordinates + std::ssize(query_.facets())));
    if (metric == MetricKind::kPolyhedral) return fill_polyhedral(i, lower, upper, count);
    if (metric == MetricKind::kL1) return fill_by<MetricKind::kL1>(i, lower, upper, count);
    if (metric == MetricKind::kLinf) return fill_by<MetricKind::kLinf>(i, lower, upper, count);
    fill_by<MetricKind::kSquaredEuclidean>(i, lower, upper, count);
    for (int64_t k = 0; metric == MetricKind::kL2 && k < count; ++k)
      table_[k] = hn::Sqrt(table_[k]);
  }

  template <MetricKind kFold>
  HWY_INLINE void fill_by(int64_t i, const float* lower, const float* upper, int64_t count) {
    int64_t k = 0;
    for (; lower == upper && k + kColumnsAtOnce <= count; k += kColumnsAtOnce) {
      are_points_ ? fold<kFold, Shapes::kPoints, kColumnsAtOnce>(i, lower, upper, k)
                  : fold<kFold, Shapes::kBoxesAndPoints, kColumnsAtOnce>(i, lower, upper, k);
    }
    for (; k < count; ++k) fold<kFold, Shapes::kBoxes, 1>(i, lower, upper, k);
  }

  // Fills kCount places of the table from `first` on, with their sums in registers.
  template <MetricKind kFold, Shapes kShapes, int kCount>
  HWY_INLINE void fold(int64_t i, const float* lower, const float* upper, int64_t first) {
    const int64_t coordinates = query_.series().coordinates;
    std::array<Floats, kCount> totals;
    TIMEWARP_UNROLLED for (Floats& total : totals) total = all(0.0F);
    for (int64_t c = 0; c < coordinates; ++c) {
      const Box<Floats> box = boxes_.at((i - 1) * coordinates + c);
      TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
        const int64_t at = (first + k) * coordinates + c;
        const Floats y = all(lower[at]);
        Floats apart = separation(box, {y, all(upper[at])});
        if (kShapes == Shapes::kBoxesAndPoints) apart = separation(box, y);
        if (kShapes == Shapes::kPoints) apart = hn::AbsDiff(box.low, y);
        totals[k] = fold_separation<kFold>(apart, totals[k]);
      }
    }
    TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) table_[first + k] = totals[k];
  }

  // Interval arithmetic on centres and radii, both doubled. A dot product can cancel, so each
  // radius also covers every rounding error, of this sum and of the exact distance.
  HWY_INLINE void fill_polyhedral(int64_t i, const float* lower, const float* upper,
                                  int64_t count) {
    const int64_t coordinates = query_.series().coordinates;
    const Floats error = all(static_cast<float>(coordinates + 8) * 0x1p-21F);
    for (int64_t k = 0; k < count; ++k, lower += coordinates, upper += coordinates) {
      table_[k] = all(0.0F);
      for (size_t facet = 0; facet < query_.facets().size(); facet += coordinates) {
        Floats centre = all(0.0F);
        Floats radius = all(0.0F);
        for (int64_t c = 0; c < coordinates; ++c) {
          const Box<Floats> box = boxes_.at((i - 1) * coordinates + c);
          const Floats least = hn::Sub(box.low, all(upper[c]));
          const Floats most = hn::Sub(box.high, all(lower[c]));
          const Floats width =
              hn::MulAdd(hn::Max(hn::Abs(least), hn::Abs(most)), error, hn::Sub(most, least));
          const Floats weight = all(query_.facets()[facet + c]);
          centre = hn::MulAdd(weight, hn::Add(least, most), centre);
          radius = hn::MulAdd(hn::Abs(weight), width, radius);
        }
        const Floats apart = hn::Mul(hn::Sub(hn::Abs(centre), radius), all(0.5F));
        table_[k] = hn::Abs(hn::Max(table_[k], apart));
      }
    }
  }

  std::array<Floats, 32> table_;
  BoxReader<float> boxes_;
  const ScaledQuery& query_;
  Workspace& workspace_;
  bool are_points_;
  int64_t first_ = 0;
};

}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
