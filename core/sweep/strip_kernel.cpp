// The inner loops of Strip, for each instruction set.

#include <algorithm>
#include <array>

#include "core/sweep/strip.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sweep/strip_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/sweep/cells-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::sweep::HWY_NAMESPACE {
namespace {

// The state takes two registers a vector. More vectors hide more of the recurrence's latency.
constexpr bool kHas32Registers = HWY_ARCH_ARM_A64 != 0 || kLanes == 8;
constexpr int kDepth = kLanes == 1 ? 4 : (kHas32Registers ? 8 : 6);
constexpr int64_t kHeight = kLanes * kDepth;
static_assert(Strip::kTapeSteps % kDepth == 0);

// The strip's state, in registers for the length of a run.
class Front {
 public:
  HWY_INLINE explicit Front(const double* state) {
    TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) {
      cells_[k] = hn::Load(kTag, state + k * kLanes);
      cells_above_[k] = hn::Load(kTag, state + kHeight + k * kLanes);
    }
  }
  HWY_INLINE void store(double* state) const {
    TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) {
      hn::Store(cells_[k], kTag, state + k * kLanes);
      hn::Store(cells_above_[k], kTag, state + kHeight + k * kLanes);
    }
  }

  // `cells(k, diagonal, left, up)` gives the new vector k.
  template <class Cells>
  HWY_INLINE void step(double above, double* below, const Cells& cells) {
    const Vector first_up =
        hn::IfThenElse(hn::FirstN(kTag, 1), hn::Set(kTag, above), rotated_last());
    TIMEWARP_UNROLLED for (int k = kDepth - 1; k >= 0; --k) {
      const Vector up = k == 0 ? first_up : cells_[k - 1];
      cells_[k] = cells(k, cells_above_[k], cells_[k], up);
      cells_above_[k] = up;
    }
    *below = hn::GetLane(rotated_last());
  }

 private:
  // The compiler shares this between the end of one step and the start of the next.
  [[nodiscard]] HWY_INLINE Vector rotated_last() const { return rotate_up_(cells_[kDepth - 1]); }

  Rotation rotate_up_{+1};
  Vectors<kDepth> cells_;
  Vectors<kDepth> cells_above_;
};

// Of the vector whose first lane is at the given column, from -kDepth on.
HWY_INLINE int64_t plane_offset(int64_t column, int64_t plane_stride) {
  const auto shifted = static_cast<uint64_t>(column + kDepth);
  return static_cast<int64_t>(shifted % kDepth) * plane_stride -
         static_cast<int64_t>(shifted / kDepth) + 1;
}

// The common case, on the line and inside the band: five operations a vector for plain DTW.
template <Distances kDistances>
struct DirectKernel {
  const Strip::Run& job;

  template <class Rule>
  struct Cells {
    Rule rule;
    const double* rows;
    const double* planes;
    int64_t plane_stride;
    int step;

    HWY_INLINE Vector operator()(int k, Vector diagonal, Vector left, Vector up) const {
      const Vector p = hn::Load(kTag, rows + k * kLanes);
      const Vector q = hn::LoadU(kTag, planes + plane_offset(step - k, plane_stride));
      return rule(diagonal, left, up, line_distance<kDistances>(p, q));
    }
  };

  template <class Rule>
  HWY_NOINLINE void run() const {
    Cells<Rule> cells{Rule(job.grid.measure()), job.row_points,
                      job.column_planes - job.first / kDepth, job.plane_stride, 0};
    const double* above = job.above;
    double* below = job.below;
    Front front(job.state);
    // Unrolling by the depth makes every plane's number a constant.
    for (const double* end = above + job.steps; above != end; --cells.planes) {
      TIMEWARP_UNROLLED for (int step = 0; step < kDepth; ++step) {
        cells.step = step;
        front.step(*above++, below++, cells);
      }
    }
    front.store(job.state);
    job.workspace.spend(work_of_vectors(job.grid, job.steps * kDepth));
  }
};

// Everything else, in two passes: distances go onto the tape, and then cells take their place.
class TapeKernel {
 public:
  TapeKernel(const Strip::Run& job, int64_t done)
      : job_(job),
        done_(done),
        steps_(std::min(Strip::kTapeSteps, job.steps - done)),
        tape_(job.tape + (job.record ? done * kHeight : 0)) {
    const double* planes = job.column_planes - (job.first + done) / kDepth;
    for (int64_t i = 0; i < steps_ + kDepth; ++i) {
      columns_[i] = planes + plane_offset(i - kDepth, job.plane_stride);
    }
  }

  template <MetricKind kKind>
  HWY_NOINLINE void operator()() const {
    Points<kDepth> p{{}, kHeight};
    Points<kDepth> q{{}, kDepth * job_.plane_stride};
    const int64_t work = work_of_vectors(job_.grid, kDepth);
    for (int64_t step = 0; step < steps_; ++step) {
      TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) {
        p.first[k] = job_.row_points + k * kLanes;
        q.first[k] = columns_[kDepth + step - k];
      }
      const Vectors<kDepth> distances = point_distances<kKind>(job_.grid, p, q);
      TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) {
        hn::Store(distances[k], kTag, tape_ + step * kHeight + k * kLanes);
      }
      job_.workspace.spend(work);
    }
  }

  HWY_NOINLINE void bar_pairs_outside_band() const {
    const Diagonals band = job_.grid.band();
    const double middle = static_cast<double>(band.lowest + band.highest) / 2;
    const Vector reach = hn::Set(kTag, static_cast<double>(band.width() - 1) / 2);
    const double corner = static_cast<double>(job_.first + done_ - job_.first_row) - middle;
    // A row further down is also a column further left: two diagonals.
    const Vector first_lanes =
        hn::Sub(hn::Set(kTag, corner), hn::Mul(hn::Iota(kTag, 0), hn::Set(kTag, 2 * kDepth)));
    // Vector k is on the diagonals where vector 0 was 2k steps before.
    for (int64_t lead = -2 * (kDepth - 1); lead < steps_; ++lead) {
      const Vector offset = hn::Add(first_lanes, hn::Set(kTag, static_cast<double>(lead)));
      const auto outside = hn::Gt(hn::Abs(offset), reach);
      TIMEWARP_UNROLLED for (int64_t k = 0; k < kDepth; ++k) {
        const int64_t step = lead + 2 * k;
        if (step < 0 || step >= steps_) continue;
        double* cell = tape_ + step * kHeight + k * kLanes;
        hn::Store(hn::IfThenElse(outside, hn::Set(kTag, kInfinity), hn::Load(kTag, cell)), kTag,
                  cell);
      }
    }
  }

  template <class Rule>
  void run() const {
    recur(Cells<Rule>{Rule(job_.grid.measure())});
  }
  void run_sloped() const {
    const int64_t channel = job_.grid.coordinates();
    recur(SlopedCells{job_.row_points + channel * kHeight, channel * kDepth * job_.plane_stride});
  }

 private:
  template <class Rule>
  struct Cells {
    Rule rule;

    HWY_INLINE Vector operator()(int /*k*/, const double* /*columns*/, Vector diagonal, Vector left,
                                 Vector up, Vector distance) const {
      return rule(diagonal, left, up, distance);
    }
  };

  struct SlopedCells {
    const double* row_gaps;
    int64_t column_gaps_offset;

    HWY_INLINE Vector operator()(int k, const double* columns, Vector diagonal, Vector left,
                                 Vector up, Vector distance) const {
      const Vector along_a = hn::Add(up, hn::Load(kTag, row_gaps + k * kLanes));
      const Vector along_b = hn::Add(left, hn::LoadU(kTag, columns + column_gaps_offset));
      return hn::Min(hn::Min(hn::Add(diagonal, distance), along_b), along_a);
    }
  };

  template <class Inner>
  struct OnTape {
    Inner inner;
    double* tape;
    const double* const* columns;

    HWY_INLINE Vector operator()(int k, Vector diagonal, Vector left, Vector up) const {
      double* place = tape + k * kLanes;
      const Vector cells = inner(k, columns[-k], diagonal, left, up, hn::Load(kTag, place));
      hn::Store(cells, kTag, place);
      return cells;
    }
  };

  template <class Inner>
  HWY_INLINE void recur(const Inner& inner) const {
    OnTape<Inner> cells{inner, tape_, &columns_[kDepth]};
    const double* above = job_.above + done_;
    double* below = job_.below + done_;
    Front front(job_.state);
    for (const double* end = above + steps_; above != end; cells.tape += kHeight, ++cells.columns) {
      front.step(*above++, below++, cells);
    }
    front.store(job_.state);
  }

  const Strip::Run& job_;
  int64_t done_;
  int64_t steps_;
  double* tape_;
  // Vector k of step s has its columns at [kDepth + s - k].
  std::array<const double*, Strip::kTapeSteps + kDepth> columns_;
};

void run_strip(const Strip::Run& job) {
  const Measure& measure = job.grid.measure();
  const Distances distances = distances_of(job.grid);
  const bool sloped = !measure.side_slope.empty();
  if (distances != Distances::kOnTape && !sloped && !job.record && !job.crosses_band) {
    const DirectKernel<Distances::kAbsolute> absolute{job};
    const DirectKernel<Distances::kSquared> squared{job};
    return distances == Distances::kAbsolute ? run_with_rule(measure, absolute)
                                             : run_with_rule(measure, squared);
  }
  const MetricKind kind =
      distances == Distances::kAbsolute ? MetricKind::kL1 : job.grid.metric().kind;
  for (int64_t done = 0; done < job.steps; done += Strip::kTapeSteps) {
    const TapeKernel kernel(job, done);
    with_metric_kind(kind, kernel);
    if (job.crosses_band) kernel.bar_pairs_outside_band();
    sloped ? kernel.run_sloped() : run_with_rule(measure, kernel);
  }
}

}  // namespace

Strip::Kernel describe_strip_kernel() { return {kLanes, kDepth, run_strip}; }

}  // namespace timewarp::sweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::sweep {

HWY_EXPORT(describe_strip_kernel);

Strip::Kernel strip_kernel() { return HWY_DYNAMIC_DISPATCH(describe_strip_kernel)(); }

}  // namespace timewarp::sweep
#endif
