// A measure's rule with one series a lane, as Rognes (2011) aligns one query with many sequences.
//
// Lanes never exchange values, so a cell is just the rule's own few operations. Each waits for the
// cell above, so four rows move along together, a column at a time, and hide each other's latency.
// Only the last of them goes to memory:
//
//     row above   # # # # # #
//                   x x x x x x            The window cuts a triangle off either end. Those are
//                     x x x x x x          unrolled, so that no cell is tested. Rows that fit
//                       x x x x x x        neither this pattern nor a square end go one at a time.
//     stored              # # # # # #
//
// Every few rows, the least cell plus LB_Keogh of the rows to come is a bound (Rakthanmanon and
// others, 2012). The sweep ends once that has reached the threshold in every lane.
#if defined(TIMEWARP_BOUNDS_LANE_RECURRENCE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TIMEWARP_BOUNDS_LANE_RECURRENCE_INL
#undef TIMEWARP_BOUNDS_LANE_RECURRENCE_INL
#else
#define TIMEWARP_BOUNDS_LANE_RECURRENCE_INL
#endif

#include "core/bounds/boxes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {

template <class T, class R, Border kBorder, class Distances>
class LaneRecurrence {
 public:
  static HWY_NOINLINE HWY_FLATTEN PerLane<T> run(const LaneJob<T>& job, Workspace& workspace) {
    alignas(64) PerLane<T> sums{};
    for (int64_t lane = 0; lane < std::ssize(job.rows); lane += kLanes) {
      LaneRecurrence(job, lane, workspace).sweep(sums.data() + lane, workspace);
    }
    return sums;
  }

 private:
  using N = Number<LaneTag<T>>;
  using Row = typename Distances::Row;
  static constexpr int64_t kLanes = kLanesOf<T>;
  static constexpr int64_t kStage = LaneJob<T>::kStage;
  static constexpr int kRowsAtOnce = 4;
  static constexpr bool kBounds = !std::is_same_v<T, double>;

  static constexpr bool kRelaxes = kBorder == Border::kFirstPair;
  // Then the source of distances also supplies the gaps, and applies the rule.
  static constexpr bool kHasExactGaps = R::kReadsGaps && !kBounds;
  static constexpr bool kSeveralRows = Distances::kAnyOrder && (!R::kReadsGaps || kHasExactGaps);

  struct Rows {
    std::array<Row, kRowsAtOnce> points;
    std::array<N, kRowsAtOnce> left;
    N corner;
    int64_t top;
  };

  // It copies what the inner loops read, so that the compiler sees that no store changes it.
  HWY_INLINE LaneRecurrence(const LaneJob<T>& job, int64_t first_lane, Workspace& workspace)
      : distances_(job, first_lane, workspace),
        rule_(job.numbers),
        job_(job),
        first_lane_(first_lane),
        window_(job.window),
        cells_(job.scratch),
        tails_(cells_ + (window_.columns + 1) * kLanes) {}

  HWY_INLINE void sweep(T* sums, Workspace& workspace) {
    const auto rows =
        job_.rows.subspan(first_lane_).first(std::min(kLanes, std::ssize(job_.rows) - first_lane_));
    const int64_t shortest = rows.front();
    const LaneVector<T> thresholds = hn::LoadU(LaneTag<T>(), &job_.thresholds[first_lane_]);
    // Under relaxed ends, no path has ended before the row `sure`, and all have begun by `begun`.
    const int64_t spare = kRelaxes ? window_.rows - window_.first_end_row : 0;
    const int64_t sure = shortest - spare;
    const int64_t begun = kRelaxes ? window_.last_start_row : 1;
    N ended = N::infinity();
    if constexpr (kBounds) sum_tails(begun, std::max<int64_t>(sure, 0));
    start();
    for (int64_t i = 0, lane = 0; lane < std::ssize(rows);) {
      if (kBounds && i % kStage == 0 && i < sure) {
        const N bound = join(i < begun ? N::constant(0) : least_from(i, 0),
                             N{load(tails_ + i / kStage * kLanes)});
        if (hn::AllFalse(LaneTag<T>(), hn::Lt(bound.lanes, thresholds)))
          return store(bound.lanes, sums);
      }
      const bool several = i % kRowsAtOnce == 0 && (kBorder == Border::kGaps || i >= begun) &&
                           i + kRowsAtOnce <= (spare > 0 ? sure : rows[lane]) && sweep_rows(i + 1);
      if (!several) sweep_row(i + 1);
      i += several ? kRowsAtOnce : 1;
      workspace.check_interrupts(window_.width());
      if (spare > 0 && i >= sure) ended = min(ended, stored(window_.columns));
      if (rows[lane] != i) continue;
      alignas(64) PerLane<T> ends;
      store(
          (kRelaxes ? min(ended, least_from(i, window_.first_end)) : stored(window_.columns)).lanes,
          ends.data());
      for (; lane < std::ssize(rows) && rows[lane] == i; ++lane) sums[lane] = ends[lane];
    }
  }

  static HWY_INLINE N join(N so_far, N more) {
    return R::kRowBound == RowBound::kLargest ? max(so_far, more) : so_far + more;
  }

  [[nodiscard]] HWY_INLINE N stored(int64_t j) const { return {load(cells_ + j * kLanes)}; }
  HWY_INLINE void keep(int64_t j, N value) { store(value.lanes, cells_ + j * kLanes); }
  [[nodiscard]] HWY_INLINE Columns columns_in(int64_t i) const {
    const int64_t points = job_.points_per_box;
    return {window_.band_in((i - 1) * points + 1).first, window_.band_in(i * points).last};
  }

  // Gap costs may be negative. Adding a point's credit to both its match and its gap makes every
  // step non-negative, and raises all paths by the same amount.
  template <class Distance>
  HWY_INLINE N cell(N diagonal, N left, N above, const Distance& distance, int64_t i,
                    int64_t j) const {
    if constexpr (R::kReadsGaps) {
      const Gap<PerLane<T>>& row = job_.row_gaps[std::max<int64_t>(i - 1, 0)];
      const Gap<T> column = job_.column_gaps[std::max<int64_t>(j - 1, 0)];
      const N credits = N{load(&row.credit[first_lane_])} + N{all(column.credit)};
      return rule_(diagonal, left, above, distance + credits, N{all(column.charge)},
                   N{load(&row.charge[first_lane_])});
    }
    return rule_(diagonal, left, above, distance);
  }
  HWY_INLINE N paired_cell(N diagonal, N left, N above, const Row& row, int64_t i,
                           int64_t j) const {
    if constexpr (kHasExactGaps) {
      return distances_.paired_cell(rule_, diagonal, left, above, row, i, j);
    } else {
      return cell(diagonal, left, above, distances_.to_column(row, j), i, j);
    }
  }
  // A cell whose points may not be paired.
  [[nodiscard]] HWY_INLINE N gap_cell(N left, N above, int64_t i, int64_t j) const {
    if constexpr (kBorder != Border::kGaps) {
      return N::infinity();
    } else if constexpr (kHasExactGaps) {
      return distances_.border_cell(left, above, i, j);
    } else {
      return cell(N::infinity(), left, above, N::infinity(), i, j);
    }
  }

  // LB_Keogh of the rows that every path of every lane crosses, from each stage on.
  HWY_INLINE void sum_tails(int64_t first_row, int64_t last_row) {
    N tail = N::constant(0);
    for (int64_t stage = (last_row - 1) / kStage; stage >= 0; --stage) {
      N sum = N::constant(0);
      const int64_t last = job_.lower != nullptr ? std::min((stage + 1) * kStage, last_row) : 0;
      for (int64_t i = std::max(stage * kStage + 1, first_row); i <= last; ++i) {
        const N distance{distances_.to_box(i, job_.lower, job_.upper)};
        if constexpr (R::kRowBound == RowBound::kMisses) {
          sum = add_where_over(distance, rule_.numbers()[0], sum, N::constant(1));
        } else {
          const N cap{R::kReadsGaps ? load(&job_.row_gaps[i - 1].charge[first_lane_])
                                    : all(job_.cap)};
          sum = join(sum, kBorder == Border::kGaps ? min(distance, cap) : distance);
        }
      }
      if constexpr (std::is_floating_point_v<T>) sum = weigh(N{all(job_.least_weight)}, sum);
      tail = join(tail, sum);
      store(tail.lanes, tails_ + stage * kLanes);
    }
  }

  // Row 0.
  HWY_INLINE void start() {
    N value{all(T{0})};
    for (int64_t j = 0; j <= window_.columns; ++j) {
      keep(j, j <= window_.highest ? value : N::infinity());
      if (j < window_.columns) value = gap_cell(value, N::infinity(), 0, j + 1);
    }
  }

  [[nodiscard]] HWY_INLINE N least_from(int64_t i, int64_t first) const {
    const Columns columns = columns_in(i);
    // GCC 12 vectorises this wrongly for the scalar target if it has two minima side by side.
    N least = N::infinity();
    for (int64_t j = std::max(first, columns.first == 1 ? 0 : columns.first); j <= columns.last;
         ++j)
      least = min(least, stored(j));
    return least;
  }

  HWY_INLINE void sweep_row(int64_t i) {
    const Row row = distances_.row(i);
    const Columns columns = columns_in(i);
    N diagonal = stored(columns.first - 1);
    // One cell before the window lets gaps zigzag, even along a single diagonal.
    N left = gap_cell(N::infinity(), diagonal, i, 0);
    keep(columns.first - 1, left);
    for (int64_t j = columns.first; j <= columns.last;) {
      const int64_t ready = distances_.prepare(row, {j, columns.last});
      for (; kBorder == Border::kFirstPair && j <= ready && window_.is_start(i, j); ++j) {
        diagonal = stored(j);
        keep(j, left = distances_.to_column(row, j));
      }
      for (; j <= ready; ++j) {
        const N above = stored(j);
        // Along a single row the left neighbour is ready last, so pass it as the rule's late input.
        left = kSeveralRows && !R::kReadsGaps ? paired_cell(diagonal, above, left, row, i, j)
                                              : paired_cell(diagonal, left, above, row, i, j);
        keep(j, left);
        diagonal = above;
      }
    }
  }

  // Rows from kFirst up to kEnd are in the window.
  template <int kFirst, int kEnd>
  HWY_INLINE void sweep_column(Rows& rows, int64_t j) {
    N diagonal = kFirst == 0 ? rows.corner : rows.left[std::max(kFirst - 1, 0)];
    N value = rows.corner = kFirst == 0 ? stored(j) : N::infinity();
    TIMEWARP_UNROLLED for (int r = kFirst; r < kEnd; ++r) {
      value = paired_cell(diagonal, rows.left[r], value, rows.points[r], rows.top + r, j);
      diagonal = rows.left[r];
      rows.left[r] = value;
    }
    if (kEnd == kRowsAtOnce) keep(j, value);
  }

  // Does nothing, and returns false, unless the rows fit the pattern.
  HWY_INLINE bool sweep_rows(int64_t top) {
    if constexpr (kSeveralRows) {
      const Columns upper = window_.band_in(top);
      const Columns lower = window_.band_in(top + kRowsAtOnce - 1);
      const int64_t indent = lower.first - upper.first;
      const int64_t overhang = lower.last - upper.last;
      if (indent % 3 != 0 || overhang % 3 != 0 || lower.first > upper.last) {
        return false;
      }
      Rows rows{{}, {}, stored(upper.first - 1), top};
      N border = rows.corner;
      TIMEWARP_UNROLLED for (int r = 0; r < kRowsAtOnce; ++r) {
        rows.points[r] = distances_.row(top + r);
        rows.left[r] = border =
            indent == 0 ? gap_cell(N::infinity(), border, top + r, 0) : N::infinity();
      }
      keep(upper.first - 1, border);
      int64_t j = upper.first;
      if (indent != 0) {
        sweep_column<0, 1>(rows, j++);
        sweep_column<0, 2>(rows, j++);
        sweep_column<0, 3>(rows, j++);
      }
      // Two at a time, so that the values of `left` need not move between registers.
      for (; j < upper.last; j += 2) {
        sweep_column<0, 4>(rows, j);
        sweep_column<0, 4>(rows, j + 1);
      }
      if (j == upper.last) sweep_column<0, 4>(rows, j++);
      if (overhang != 0) {
        sweep_column<1, 4>(rows, j++);
        sweep_column<2, 4>(rows, j++);
        sweep_column<3, 4>(rows, j++);
      }
    }
    return kSeveralRows;
  }

  Distances distances_;
  const VectorRule<R, LaneTag<T>> rule_;
  const LaneJob<T>& job_;
  const int64_t first_lane_;
  const Window window_;
  // One row of the grid, from column 0.
  T* const cells_;
  // For each stage, the least that the rows from its start on will add.
  T* const tails_;
};

}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
