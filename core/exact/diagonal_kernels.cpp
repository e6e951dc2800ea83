// The inner loops of the sweep by anti-diagonals, for each instruction set.

#include <algorithm>
#include <array>

#include "core/exact/diagonals.hpp"

#include "core/base/each_target.hpp"
#include "core/exact/cells-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::sweep::HWY_NAMESPACE {
namespace {

// The values of this step, and of those before it.
class History {
 public:
  History(double* rings, int64_t size, int64_t slots) : size_(size) {
    for (int64_t k = 0; k < 2 * size; ++k) rings_.at(k) = rings + k % size * slots;
  }

  double* operator[](int64_t steps_back) const { return rings_[newest_ + steps_back]; }
  // A copy, which a kernel can keep in registers while it stores cells.
  [[nodiscard]] auto latest() const {
    std::array<double*, kMostStrideSteps + 1> copy;
    TIMEWARP_UNROLLED for (int k = 0; k <= kMostStrideSteps; ++k) copy[k] = (*this)[k];
    return copy;
  }
  // The oldest becomes the newest.
  void age() { newest_ = (newest_ == 0 ? size_ : newest_) - 1; }

 private:
  std::array<double*, size_t{2} * (kMostStrideSteps + 1)> rings_{};
  int64_t size_;
  int64_t newest_ = 0;
};

// The inputs of one step. Kernels write whole vectors; slots outside the range are never read.
struct AntiDiagonal {
  const DiagonalRun& run;
  History cells;
  History distances;
  // The points of b, indexed by slot like DiagonalRun::row_points.
  const double* column_points;
  // i - j at slot 0.
  int64_t offset;
};
using StepKernel = void (*)(const AntiDiagonal& step, int64_t first, int64_t last);

template <Distances kDistances>
void measure_univariate(const AntiDiagonal& step, int64_t first, int64_t last) {
  const double* rows = step.run.row_points;
  const double* columns = step.column_points;
  double* out = step.distances[0];
  for (int64_t s = first; s <= last; s += kLanes) {
    hn::Store(
        univariate_distance<kDistances>(hn::Load(kTag, rows + s), hn::LoadU(kTag, columns + s)),
        kTag, out + s);
  }
}

template <MetricKind kKind>
void measure_points(const AntiDiagonal& step, int64_t first, int64_t last) {
  const DiagonalRun& run = step.run;
  _Pragma("GCC unroll 1") for (int64_t s = first; s <= last; s += kLanes) {
    hn::Store(point_distances<kKind, 1>(run.grid, {{run.row_points + s}, run.slots},
                                        {{step.column_points + s}, run.column_stride})[0],
              kTag, step.distances[0] + s);
  }
}

// Loads that the rule does not read are compiled away. kInPlace means that the series are
// univariate and every cell is in the window, so absolute differences are computed inline.
template <class R, bool kInPlace>
HWY_FLATTEN void apply_rule(const AntiDiagonal& step, int64_t first, int64_t last) {
  const DiagonalRun& run = step.run;
  const ExactRule<R> rule(run.grid.measure());
  const int64_t gaps = R::kReadsGaps ? run.grid.channels() : 0;
  const double* rows = run.row_points;
  const double* columns = step.column_points;
  const double* row_gaps = rows + gaps * run.slots;
  const double* column_gaps = columns + gaps * run.column_stride;
  const std::array cells{step.cells[0], step.cells[1], step.cells[2]};
  const std::array distances{step.distances[0], step.distances[1], step.distances[2]};
  const Vector lanes = hn::Iota(kTag, 0);
  Vector offset =
      hn::Add(hn::Add(lanes, lanes), hn::Set(kTag, static_cast<double>(step.offset + 2 * first)));
  for (int64_t s = first; s <= last; s += kLanes) {
    const Vector difference = hn::Sub(hn::Load(kTag, rows + s), hn::LoadU(kTag, columns + s));
    const Vector distance = kInPlace ? hn::Abs(difference) : hn::Load(kTag, distances[0] + s);
    const Vector before =
        kInPlace ? hn::Abs(hn::Sub(hn::LoadU(kTag, rows + s - 1), hn::LoadU(kTag, columns + s + 1)))
                 : hn::LoadU(kTag, distances[2] + s - 1);
    hn::Store(rule.with({difference, before, hn::Abs(offset)}, hn::LoadU(kTag, cells[2] + s - 1),
                        hn::Load(kTag, cells[1] + s), hn::LoadU(kTag, cells[1] + s - 1), distance,
                        hn::LoadU(kTag, column_gaps + s), hn::Load(kTag, row_gaps + s)),
              kTag, cells[0] + s);
    offset = hn::Add(offset, hn::Set(kTag, 2 * kLanes));
  }
}

// A step pattern, unrolled by the templates into a few loads and sums. Strides that pass the same
// cell share its load. kInPlace is as in apply_rule, and needs strides of one move.
template <StepPattern kPattern, bool kInPlace = false>
class PatternKernel {
 public:
  static HWY_FLATTEN void run(const AntiDiagonal& step, int64_t first, int64_t last) {
    const PatternKernel kernel(step);
    for (int64_t s = first; s <= last; s += kLanes)
      hn::Store(kernel.best_from<0>(s), kTag, kernel.cells_[0] + s);
  }

 private:
  HWY_INLINE explicit PatternKernel(const AntiDiagonal& step)
      : penalty_(hn::Set(kTag, step.run.grid.measure().parameters.numbers[0])),
        rows_(step.run.row_points),
        columns_(step.column_points),
        cells_(step.cells.latest()),
        distances_(step.distances.latest()) {}

  // The least total of the strides from number kStride on.
  template <size_t kStride>
  [[nodiscard]] HWY_INLINE Vector best_from(int64_t s) const {
    constexpr size_t kMoves = strides_of(kPattern)[kStride].moves().size();
    const Vector total = total_of<kStride, kMoves, 0, 0>(s);
    if constexpr (kStride + 1 == strides_of(kPattern).size()) {
      return total;
    } else {
      return hn::Min(total, best_from<kStride + 1>(s));
    }
  }

  // The total after a stride's first kMoves moves, which end so many rows and columns back.
  template <size_t kStride, size_t kMoves, int kRowsBack, int kColumnsBack>
  [[nodiscard]] HWY_INLINE Vector total_of(int64_t s) const {
    if constexpr (kMoves == 0) {
      return hn::LoadU(kTag, cells_[kRowsBack + kColumnsBack] + s - kRowsBack);
    } else {
      constexpr Move kMove = strides_of(kPattern)[kStride].moves()[kMoves - 1];
      const Vector before = total_of<kStride, kMoves - 1, kRowsBack + rows_of(kMove),
                                     kColumnsBack + columns_of(kMove)>(s);
      const Vector distance =
          kInPlace ? univariate_distance<Distances::kAbsolute>(hn::LoadU(kTag, columns_ + s),
                                                               hn::Load(kTag, rows_ + s))
                   : hn::LoadU(kTag, distances_[kRowsBack + kColumnsBack] + s - kRowsBack);
      // A weight is 1 or 2, so its product is exact, and fusing it with the sum changes no bit.
      constexpr double kWeight = row_of(kPattern).diagonal_weight;
      return kMove == Move::kDiagonal ? hn::MulAdd(hn::Set(kTag, kWeight), distance, before)
                                      : hn::Add(before, hn::Add(distance, penalty_));
    }
  }

  Vector penalty_;
  const double* rows_;
  const double* columns_;
  std::array<double*, kMostStrideSteps + 1> cells_;
  std::array<double*, kMostStrideSteps + 1> distances_;
};

// Null for the usual steps, which the measure's rule takes.
StepKernel pattern_kernel(StepPattern pattern, bool in_place) {
  using enum StepPattern;
  constexpr bool kMayBeInPlace = kLanes > 1;
  switch (pattern) {
    case kAsymmetric:
      return in_place ? PatternKernel<kAsymmetric, kMayBeInPlace>::run
                      : PatternKernel<kAsymmetric>::run;
    case kAsymmetricTransposed:
      return in_place ? PatternKernel<kAsymmetricTransposed, kMayBeInPlace>::run
                      : PatternKernel<kAsymmetricTransposed>::run;
    case kSymmetricP05:
      return PatternKernel<kSymmetricP05>::run;
    case kSymmetricP1:
      return PatternKernel<kSymmetricP1>::run;
    case kSymmetricP2:
      return PatternKernel<kSymmetricP2>::run;
    case kSymmetric1:
      break;
  }
  return nullptr;
}

// The slots whose rows have a cell at this step. Each end moves by one a step at most.
struct SlotRange {
  int64_t first;
  int64_t last = first - 1;

  HWY_INLINE void advance(const Columns* steps, int64_t end, int64_t step) {
    while (last + 1 < end && steps[last + 1].first <= step) ++last;
    while (first < end && steps[first].last < step) ++first;
  }
  [[nodiscard]] HWY_INLINE bool contains(int64_t slot) const {
    return first <= slot && slot <= last;
  }

  // Sets the rest of `wider` to infinity, and also the slots beyond it that later steps read.
  HWY_INLINE void fence(double* values, SlotRange wider) const {
    const Vector infinity = hn::Set(kTag, kInfinity);
    for (int64_t s = first; s > std::min(first, wider.first) - kMostStrideRows; s -= kLanes)
      hn::StoreU(infinity, kTag, values + s - kLanes);
    for (int64_t s = last + 1; s <= std::max(last, wider.last) + kMostStrideSteps; s += kLanes)
      hn::StoreU(infinity, kTag, values + s);
  }
};

struct ChooseDistances {
  template <MetricKind kKind>
  StepKernel operator()() const {
    return measure_points<kKind>;
  }
};

StepKernel distance_kernel(const Grid& grid) {
  const Metric& metric = grid.metric();
  if (!metric.is_univariate(grid.coordinates()))
    return with_metric_kind(metric.kind, ChooseDistances());
  return metric.kind == MetricKind::kSquaredEuclidean ? measure_univariate<Distances::kSquared>
                                                      : measure_univariate<Distances::kAbsolute>;
}

class DiagonalKernel {
 public:
  explicit DiagonalKernel(const DiagonalRun& run)
      : run_(run),
        window_(run.grid.window()),
        row_of_slot_(run.above.row() + 1 - DiagonalRun::kFirstSlot),
        end_(run.below.row() + 1 - row_of_slot_),
        last_starting_step_(1 + std::max(window_.last_start, window_.last_start_row)) {}

  void sweep() const {
    const Grid& grid = run_.grid;
    const PathRules& paths = grid.comparison().paths;
    const StepKernel measure = distance_kernel(grid);
    const bool in_place =
        kLanes > 1 && measure == measure_univariate<Distances::kAbsolute> &&
        (paths.step_pattern == StepPattern::kSymmetric1 || paths.is_asymmetric()) &&
        !grid.measure().has_gaps();
    const StepKernel pattern = pattern_kernel(paths.step_pattern, in_place);
    const StepKernel rule = with_measure(grid.measure(), [&]<class M>(M) {
      return M::with_rule(grid.measure().parameters, [&]<class R>(R) -> StepKernel {
        constexpr bool kMayBeInPlace = kLanes > 1 && M::kType.border == Border::kFirstPair;
        return in_place ? apply_rule<R, kMayBeInPlace> : apply_rule<R, false>;
      });
    });
    const int64_t history = run_.history;
    const int64_t work = grid.work_per_cell();
    AntiDiagonal step{run_,
                      {run_.rings, history, run_.slots},
                      {run_.rings + history * run_.slots, history, run_.slots},
                      nullptr,
                      0};
    SlotRange cells{DiagonalRun::kFirstSlot};
    SlotRange pairs{run_.first_paired};
    for (int64_t t = run_.steps.first; t <= run_.steps.last; ++t) {
      step.cells.age();
      step.column_points = run_.column_points - t + row_of_slot_;
      step.offset = 2 * row_of_slot_ - t;
      cells.advance(run_.in_corridor, end_, t);
      if (!in_place) {
        step.distances.age();
        pairs.advance(run_.in_window, end_, t);
        if (pairs.first <= pairs.last) measure(step, pairs.first & -kLanes, pairs.last);
        pairs.fence(step.distances[0], cells);
      }
      if (cells.first <= cells.last)
        (pattern != nullptr ? pattern : rule)(step, cells.first & -kLanes, cells.last);
      cells.fence(step.cells[0], cells);
      tend_borders(step, cells, t);
      run_.workspace.check_interrupts(8 + (cells.last - cells.first + 1) * work / 4);
    }
  }

 private:
  HWY_INLINE void tend_borders(const AntiDiagonal& step, SlotRange cells, int64_t t) const {
    double* values = step.cells[0];
    const auto has_row = [&](int64_t i) HWY_ATTR { return cells.contains(i - row_of_slot_); };
    if (t <= last_starting_step_) {
      const bool has_gaps = run_.grid.measure().has_gaps();
      if (has_gaps && t == 0 && has_row(0)) values[-row_of_slot_] = 0;
      for (const int64_t i : {int64_t{1}, t - 1}) {
        if (!has_gaps && has_row(i) && window_.is_start(i, t - i))
          values[i - row_of_slot_] = run_.grid.pair_distance(i, t - i);
      }
    }
    const bool is_near_top = cells.first <= DiagonalRun::kFirstSlot + kMostStrideRows;
    const bool is_near_bottom = cells.last >= end_ - kMostStrideRows;
    for (int64_t back = 0; (is_near_top || is_near_bottom) && back < run_.below.depth(); ++back) {
      const int64_t above = run_.above.row() - back;
      const int64_t below = run_.below.row() - back;
      if (is_near_top) values[above - row_of_slot_] = run_.above.at(above, t - above);
      if (has_row(below)) run_.below.set(below, t - below, values[below - row_of_slot_]);
    }
    if (const int64_t i = t - window_.columns; i >= window_.first_end_row && has_row(i)) {
      const int64_t j = window_.columns;
      run_.end.offer({run_.grid.end_value(values[i - row_of_slot_], i, j), i, j});
    }
    if (run_.record != nullptr && cells.first <= cells.last) {
      const int64_t rows = end_ - DiagonalRun::kFirstSlot;
      std::copy(
          values + cells.first, values + cells.last + 1,
          run_.record + (t - run_.steps.first) * rows + cells.first - DiagonalRun::kFirstSlot);
    }
  }

  const DiagonalRun& run_;
  const Window window_;
  const int64_t row_of_slot_;
  const int64_t end_;
  const int64_t last_starting_step_;
};

void sweep_diagonals(const DiagonalRun& run) { DiagonalKernel(run).sweep(); }

}  // namespace
}  // namespace timewarp::sweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::sweep {

HWY_EXPORT(sweep_diagonals);

void run_diagonals(const DiagonalRun& run) { HWY_DYNAMIC_DISPATCH(sweep_diagonals)(run); }

}  // namespace timewarp::sweep
#endif
