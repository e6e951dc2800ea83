// The kernels of PairLanes, for each instruction set: LaneRecurrence on exact distances.

#include "core/search/pair_kernels.hpp"

#include "core/base/each_target.hpp"
#include "core/bounds/lane_recurrence-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace {

// Exact univariate distances, with a different query in each lane. Rows and columns count from 1.
template <bool kSquared>
class PairDistances {
 public:
  using Row = LaneVector<double>;
  static constexpr bool kAnyOrder = true;

  HWY_INLINE PairDistances(const LaneJob<double>& job, int64_t first_lane, Workspace& /*workspace*/)
      : rows_(job.boxes + first_lane), columns_(job.columns + first_lane) {}

  [[nodiscard]] HWY_INLINE Row row(int64_t i) const { return load(rows_ + (i - 1) * kBatch); }
  [[nodiscard]] HWY_INLINE Row column(int64_t j) const { return load(columns_ + (j - 1) * kBatch); }
  static HWY_INLINE int64_t prepare(Row /*row*/, Columns columns) { return columns.last; }
  [[nodiscard]] HWY_INLINE Finite<LaneTag<double>> to_column(Row row, int64_t j) const {
    const Row apart = hn::Sub(row, column(j));
    return {{kSquared ? hn::Mul(apart, apart) : hn::Abs(apart)}};
  }

 private:
  const double* rows_;
  const double* columns_;
};

// The same under l1, for a rule that reads gaps, and maybe its neighbours' points.
template <class R>
class PairDistancesAndGaps {
 public:
  using N = Number<LaneTag<double>>;
  struct Row {
    LaneVector<double> point;
    LaneVector<double> before;
    N gap;
  };
  static constexpr bool kAnyOrder = true;

  HWY_INLINE PairDistancesAndGaps(const LaneJob<double>& job, int64_t first_lane,
                                  Workspace& workspace)
      : points_(job, first_lane, workspace),
        row_gaps_(job.exact_row_gaps + first_lane),
        column_gaps_(job.exact_column_gaps + first_lane),
        floors_(job.floors),
        offsets_(job.offsets),
        lowest_(job.window.lowest) {}

  [[nodiscard]] HWY_INLINE Row row(int64_t i) const {
    return {points_.row(i), points_.row(before(i)), gap(row_gaps_, i)};
  }
  static HWY_INLINE int64_t prepare(const Row& /*row*/, Columns columns) { return columns.last; }
  [[nodiscard]] HWY_INLINE N to_column(const Row& row, int64_t j) const {
    return points_.to_column(row.point, j);
  }

  [[nodiscard]] HWY_INLINE N paired_cell(const VectorRule<R, LaneTag<double>>& rule, N diagonal,
                                         N left, N above, const Row& row, int64_t i,
                                         int64_t j) const {
    const int64_t place = j - i - lowest_;
    if constexpr (R::kReadsNeighbours) {
      return R::cell(CellsWithNeighbours<N>{
          {diagonal, left, above, to_column(row, j), rule.numbers(), gap(column_gaps_, j), row.gap},
          N{hn::Sub(row.point, points_.column(j))},
          points_.to_column(row.before, before(j)),
          N{all(offsets_[place])}});
    } else {
      return rule(diagonal, left, above, max(to_column(row, j), N{all(floors_[place])}),
                  gap(column_gaps_, j), row.gap);
    }
  }
  // A cell of row 0 or of column 0, or just left of the corridor, where it is infinite. Each order
  // of gaps rounds differently, so no cell outside the corridor may be used.
  [[nodiscard]] HWY_INLINE N border_cell(N left, N above, int64_t i, int64_t j) const {
    if (i == 0) return left + gap(column_gaps_, j);
    return -i >= lowest_ ? above + gap(row_gaps_, i) : N::infinity();
  }

 private:
  static HWY_INLINE int64_t before(int64_t at) { return std::max<int64_t>(at - 1, 1); }
  static HWY_INLINE N gap(const double* gaps, int64_t at) {
    return {load(gaps + (at - 1) * kBatch)};
  }

  PairDistances<false> points_;
  const double* row_gaps_;
  const double* column_gaps_;
  const double* floors_;
  const double* offsets_;
  int64_t lowest_;
};

// With the measure and the metric known, the compiler vectorises this for the target.
template <class M>
HWY_FLATTEN void write_lane_gaps(const Parameters& given, const float* points, int64_t count,
                                 double* HWY_RESTRICT out) {
  static constexpr Metric kL1;
  const Parameters numbers{given.numbers};
  for (int64_t k = 0; k < kBatch; ++k) out[k] = M::gap(numbers, {points + k, points + k, 1, &kL1});
  for (int64_t k = kBatch; k < count * kBatch; ++k)
    out[k] = M::gap(numbers, {points + k, points + k - kBatch, 1, &kL1});
}

template <class M, class R>
PairKernel pair_kernel_of(MetricKind metric) {
  constexpr Border kBorder = M::kType.border;
  if constexpr (HWY_TARGET == HWY_SCALAR || (R::kReadsGaps && M::kType.vector_option != nullptr)) {
    return {};
  } else if constexpr (R::kReadsGaps) {
    if (metric != MetricKind::kL1) return {};
    return {LaneRecurrence<double, R, kBorder, PairDistancesAndGaps<R>>::run, write_lane_gaps<M>};
  } else {
    if (metric != MetricKind::kSquaredEuclidean)
      return {LaneRecurrence<double, R, kBorder, PairDistances<false>>::run};
    if constexpr (R::kInlinesDistances)
      return {LaneRecurrence<double, R, kBorder, PairDistances<true>>::run};
    return {};
  }
}

PairKernel choose_pair_kernel(const Comparison& comparison) {
  return with_measure(comparison.measure, [&]<class M>(M) {
    return M::with_rule(comparison.measure.parameters,
                        [&]<class R>(R) { return pair_kernel_of<M, R>(comparison.metric.kind); });
  });
}

}  // namespace
}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(choose_pair_kernel);

PairKernel pair_kernel(const Comparison& comparison) {
  return HWY_DYNAMIC_DISPATCH(choose_pair_kernel)(comparison);
}

}  // namespace timewarp
#endif
