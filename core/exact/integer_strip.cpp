// The strip in 32-bit integers, for plain DTW of whole numbers under l1, such as raw ECG. No float8
// sum of such distances rounds, so integers give the same bits, with twice the lanes.
//
// Strip keeps everything in float8, and a run converts what it reads and writes. That is one
// conversion a step beside dozens of cells, and it lets pruning and paths work unchanged.

#include <algorithm>
#include <array>

#include "core/exact/strip.hpp"

#include "core/base/each_target.hpp"
#include "core/exact/strip_front-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::sweep::HWY_NAMESPACE {
namespace {

class Int32Strip {
 public:
  static constexpr int64_t kIntegerLanes = hn::MaxLanes(hn::ScalableTag<int32_t>());
  static constexpr int64_t kHeight = kIntegerLanes * kDepth;

  // Whether all values are whole, and no path's sum can reach kUnreached. Each series must fill a
  // vector.
  static bool is_exact(const Grid& grid) {
    // The test below cannot be cancelled, and so many points would hardly pass it.
    if (grid.rows() + grid.columns() > 1 << 22) return false;
    const hn::RebindToFloat<D> d;
    // The filler points beyond the grid's edges are 0.
    auto least = hn::Zero(d);
    auto largest = hn::Zero(d);
    for (const Series& series : {grid.a(), grid.b()}) {
      for (int64_t k = 0; k < series.length; k += kIntegerLanes) {
        const auto values =
            hn::LoadU(d, series.values + std::min(k, series.length - kIntegerLanes));
        if (!hn::AllTrue(d, hn::Eq(values, hn::Floor(values)))) return false;
        least = hn::Min(least, values);
        largest = hn::Max(largest, values);
      }
    }
    const double farthest =
        double{hn::GetLane(hn::MaxOfLanes(d, largest))} - hn::GetLane(hn::MinOfLanes(d, least));
    return farthest <= kFarthestPair &&
           farthest * static_cast<double>(grid.rows() + grid.columns()) < kUnreached;
  }

  static HWY_NOINLINE void run(const Strip::Run& job) {
    Int32Strip strip(job);
    if (job.record || job.crosses_band) {
      for (int64_t done = 0; done < job.steps; done += kStepsAtOnce) strip.sweep_onto_tape(done);
    } else {
      strip.sweep<false>(0, job.steps);
    }
    widen(strip.state_.data(), 2 * kHeight, job.state);
    widen(strip.edge_.data(), job.steps, job.below);
    job.workspace.check_interrupts(work_of_vectors(job.grid, job.steps * kDepth));
  }

 private:
  using D = hn::ScalableTag<int32_t>;
  using V = hn::Vec<D>;

  static constexpr int32_t kFarthestPair = 1 << 18;
  // This and all above it stand for infinity. Such a cell grows by a distance with each step, and
  // must not overflow before the run ends.
  static constexpr int32_t kUnreached = INT32_MAX - (Strip::kLongestRun + 1) * kFarthestPair;
  static constexpr int64_t kStepsAtOnce = 2 * Strip::kTapeSteps;
  static constexpr int64_t kPlane = Strip::kLongestRun / kDepth + kIntegerLanes;

  template <bool kOnTape>
  struct Inputs {
    const int32_t* rows;
    const int32_t* planes;
    const V* floors;
    V* tape;
    int step = 0;
    // Vector k needs the points that vector k - 1 had a step before.
    std::array<V, kDepth> columns = {};

    [[nodiscard]] HWY_INLINE V load_columns(int k) const {
      return hn::LoadU(D(), planes + plane_offset(step - k, kPlane));
    }
    HWY_INLINE V operator()(int k, V diagonal, V left, V up) {
      columns[k] = k > 0 ? columns[k - 1] : load_columns(0);
      const V distance = hn::Abs(hn::Sub(columns[k], hn::Load(D(), rows + k * kIntegerLanes)));
      const V cells = hn::Add(hn::Min(hn::Min(diagonal, left), up), distance);
      if (!kOnTape) return cells;
      return tape[step * kDepth + k] = hn::Max(cells, floors[step - 2 * k]);
    }
  };

  // narrow and widen need a `count` of kLanes or more. The last vector may overlap the one before.
  static HWY_INLINE void narrow(const double* from, int64_t count, int32_t* to) {
    constexpr double kLimit = kUnreached;
    for (int64_t k = 0; k < count; k += kLanes) {
      const hn::Rebind<int32_t, Tag> half;
      const int64_t at = std::min(k, count - kLanes);
      hn::StoreU(hn::DemoteTo(half, hn::Min(hn::LoadU(kTag, from + at), hn::Set(kTag, kLimit))),
                 half, to + at);
    }
  }
  static HWY_INLINE void widen(const int32_t* from, int64_t count, double* to) {
    for (int64_t k = 0; k < count; k += kLanes) {
      const int64_t at = std::min(k, count - kLanes);
      const Vector value = hn::PromoteTo(kTag, hn::LoadU(hn::Rebind<int32_t, Tag>(), from + at));
      hn::StoreU(
          hn::IfThenElse(hn::Lt(value, hn::Set(kTag, kUnreached)), value, hn::Set(kTag, kInfinity)),
          kTag, to + at);
    }
  }

  HWY_INLINE explicit Int32Strip(const Strip::Run& job)
      : job_(job), last_block_(job.steps / kDepth - 1) {
    narrow(job.state, 2 * kHeight, state_.data());
    narrow(job.row_points, kHeight, rows_.data());
    narrow(job.above, job.steps, edge_.data());
    const double* planes = job.column_planes - job.first / kDepth - last_block_;
    for (int p = 0; p < kDepth; ++p)
      narrow(planes + p * job.plane_stride, last_block_ + 1 + kIntegerLanes, &planes_[p * kPlane]);
  }

  template <bool kOnTape>
  HWY_NOINLINE HWY_FLATTEN void sweep(int64_t first, int64_t steps) {
    Inputs<kOnTape> cells{rows_.data(), &planes_[last_block_ - first / kDepth],
                          &floors_[kFloorsBefore], tape_.data()};
    TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) cells.columns[k] = cells.load_columns(k + 1);
    Front<D> front(state_.data());
    // Unrolling by the depth makes every plane's number a constant.
    for (int32_t *edge = &edge_[first], *end = edge + steps; edge != end; --cells.planes) {
      TIMEWARP_UNROLLED for (int step = 0; step < kDepth; ++step, ++edge) {
        cells.step = step;
        front.step(*edge, edge, cells);
      }
      if constexpr (kOnTape) {
        cells.floors += kDepth;
        cells.tape += int64_t{kDepth} * kDepth;
      }
    }
    front.store(state_.data());
  }

  HWY_INLINE void sweep_onto_tape(int64_t first) {
    const int64_t steps = std::min(kStepsAtOnce, job_.steps - first);
    const Window& band = job_.grid.window();
    const auto all = [](int64_t value)
                         HWY_ATTR { return hn::Set(D(), static_cast<int32_t>(value)); };
    V diagonal = hn::Sub(all(job_.first + first - job_.first_row - kFloorsBefore),
                         hn::Mul(hn::Iota(D(), 0), all(int64_t{2} * kDepth)));
    for (int64_t i = 0; i < kFloorsBefore + steps; ++i, diagonal = hn::Add(diagonal, all(1))) {
      const auto is_outside =
          hn::Or(hn::Lt(diagonal, all(band.lowest)), hn::Gt(diagonal, all(band.highest)));
      floors_[i] = hn::IfThenElseZero(is_outside, all(kUnreached));
    }
    sweep<true>(first, steps);
    if (job_.record)
      widen(reinterpret_cast<const int32_t*>(tape_.data()), steps * kHeight,
            job_.tape + first * kHeight);
  }

  // The least that a vector's cells may be: kUnreached outside the band, else 0.
  std::array<V, kFloorsBefore + kStepsAtOnce> floors_;
  std::array<V, kStepsAtOnce * kDepth> tape_;
  alignas(64) std::array<int32_t, 2 * kHeight> state_;
  alignas(64) std::array<int32_t, kHeight> rows_;
  // The row above, which each step replaces by a cell of the last row.
  std::array<int32_t, Strip::kLongestRun> edge_;
  std::array<int32_t, kDepth * kPlane> planes_;
  const Strip::Run& job_;
  int64_t last_block_;
};

}  // namespace

std::optional<Strip::Kernel> choose_integer_strip(const Grid& grid) {
  // A strip is twice as tall as in float8, so in a small grid too many of its cells are wasted. If
  // a path may end anywhere in the last row, the last strip must also be widened cell by cell.
  if constexpr (kLanes > 1) {
    const int64_t fewest_strips = grid.window().first_end < grid.columns() ? 12 : 4;
    if (std::min(grid.rows(), grid.columns()) >= fewest_strips * Int32Strip::kHeight &&
        Int32Strip::is_exact(grid))
      return Strip::Kernel{Int32Strip::kIntegerLanes, kDepth, Int32Strip::run};
  }
  return std::nullopt;
}

}  // namespace timewarp::sweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::sweep {

HWY_EXPORT(choose_integer_strip);

std::optional<Strip::Kernel> integer_strip_kernel(const Grid& grid) {
  const bool is_plain =
      with_rule(grid.measure(), []<class R>(R) { return std::is_same_v<R, Dtw::Plain>; });
  if (!is_plain || !grid.metric().is_absolute(grid.coordinates())) return std::nullopt;
  return HWY_DYNAMIC_DISPATCH(choose_integer_strip)(grid);
}

}  // namespace timewarp::sweep
#endif
