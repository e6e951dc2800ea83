// The inner loops of Strip, for each instruction set.

#include <algorithm>
#include <array>

#include "core/exact/strip.hpp"

#include "core/base/each_target.hpp"
#include "core/exact/strip_front-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::sweep::HWY_NAMESPACE {
namespace {

constexpr int64_t kHeight = kLanes * kDepth;

// What a rule with kReadsNeighbours needs to know of the rows. Only for univariate series.
class RowNeighbours {
 public:
  HWY_INLINE RowNeighbours(const Strip::Run& job, int64_t first_step)
      : offset_(hn::MulAdd(hn::Iota(kTag, 0), hn::Set(kTag, 2 * kDepth),
                           hn::Set(kTag, static_cast<double>(job.first_row - first_step)))) {
    TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) {
      rows_[k + 1] = hn::Load(kTag, job.row_points + k * kLanes);
    }
    const double above = job.grid.a().values[std::max<int64_t>(job.first_row - 2, 0)];
    rows_[0] =
        hn::IfThenElse(hn::FirstN(kTag, 1), hn::Set(kTag, above), Rotation(+1)(row(kDepth - 1)));
  }

  [[nodiscard]] HWY_INLINE Vector row(int k) const { return rows_[k + 1]; }
  // In unrolled steps, the compiler shares offsets and distances among the vectors that have them.
  [[nodiscard]] HWY_INLINE Neighbours at(int step, int k, Vector columns, Vector before) const {
    return {hn::Sub(row(k), columns), hn::Abs(hn::Sub(row(k - 1), before)),
            hn::Abs(hn::Add(offset_, hn::Set(kTag, 2 * k - step)))};
  }
  HWY_INLINE void advance(int steps) { offset_ = hn::Sub(offset_, hn::Set(kTag, steps)); }

 private:
  Vectors<kDepth + 1> rows_;
  // i - j in vector 0.
  Vector offset_;
};

// The common case, univariate and inside the band: five operations a vector for plain DTW.
class DirectKernel {
 public:
  explicit DirectKernel(const Strip::Run& job) : job_(job) {}

  template <class R, Distances kDistances>
  HWY_NOINLINE HWY_FLATTEN void run() const {
    Inputs<R, kDistances> cells{ExactRule<R>(job_.grid.measure()), job_.row_points,
                                job_.column_planes - job_.first / kDepth, job_.plane_stride,
                                RowNeighbours(job_, job_.first)};
    TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) {
      cells.columns[k] = cells.load_columns(k + 1);
      if constexpr (R::kReadsGaps) cells.gaps[k] = cells.load_gaps(k + 1);
    }
    const double* above = job_.above;
    double* below = job_.below;
    Front<Tag> front(job_.state);
    // Unrolling by the depth makes every plane's number a constant.
    for (const double* end = above + job_.steps; above != end; --cells.planes) {
      TIMEWARP_UNROLLED for (int step = 0; step < kDepth; ++step) {
        cells.step = step;
        front.step(*above++, below++, cells);
      }
      cells.neighbours.advance(kDepth);
    }
    front.store(job_.state);
    job_.workspace.check_interrupts(work_of_vectors(job_.grid, job_.steps * kDepth));
  }

 private:
  template <class R, Distances kDistances>
  struct Inputs {
    ExactRule<R> rule;
    const double* rows;
    const double* planes;
    int64_t plane_stride;
    RowNeighbours neighbours;
    int step = 0;
    // Vector k needs the points that vector k - 1 had a step before. Passing them on saves a load
    // that straddles two cache lines, which pays even if they spill to the stack.
    Vectors<kDepth> columns = {};
    Vectors<kDepth> gaps = {};

    [[nodiscard]] HWY_INLINE Vector load_columns(int k) const {
      return hn::LoadU(kTag, planes + plane_offset(step - k, plane_stride));
    }
    [[nodiscard]] HWY_INLINE Vector load_gaps(int k) const {
      return hn::LoadU(kTag, planes + kDepth * plane_stride + plane_offset(step - k, plane_stride));
    }

    HWY_INLINE Vector operator()(int k, Vector diagonal, Vector left, Vector up) {
      const Vector columns_before = columns[k];
      columns[k] = k > 0 ? columns[k - 1] : load_columns(k);
      const Vector points =
          R::kReadsNeighbours ? neighbours.row(k) : hn::Load(kTag, rows + k * kLanes);
      // With the columns first, x86 subtracts the points straight from memory. With the points
      // first, the compiler shares the difference with RowNeighbours.
      const Vector distance = R::kReadsNeighbours
                                  ? univariate_distance<kDistances>(points, columns[k])
                                  : univariate_distance<kDistances>(columns[k], points);
      if constexpr (R::kReadsGaps) {
        gaps[k] = k > 0 ? gaps[k - 1] : load_gaps(k);
        const Vector row_gaps = hn::Load(kTag, rows + kHeight + k * kLanes);
        if constexpr (R::kReadsNeighbours) {
          return rule.with(neighbours.at(step, k, columns[k], columns_before), diagonal, left, up,
                           distance, gaps[k], row_gaps);
        } else {
          return rule.inside(diagonal, left, up, distance, gaps[k], row_gaps);
        }
      } else {
        return rule.inside(diagonal, left, up, distance);
      }
    }
  };

  const Strip::Run& job_;
};

// Every other case, a few steps at a time. It masks pairs outside the band, and writes its cells to
// the tape. Point distances that are not computed inline are written to the tape first.
class TapeKernel {
 public:
  HWY_NOINLINE TapeKernel(const Strip::Run& job, int64_t done, bool inlines_distances)
      : job_(job),
        done_(done),
        steps_(std::min(Strip::kTapeSteps, job.steps - done)),
        tape_(job.tape + (job.record ? done * kHeight : 0)) {
    const double* planes = job.column_planes - (job.first + done) / kDepth;
    for (int64_t block = 0; block <= steps_ / kDepth; ++block) {
      TIMEWARP_UNROLLED for (int p = 0; p < kDepth; ++p) {
        columns_[block * kDepth + p] = planes + p * job.plane_stride + 1 - block;
      }
    }
    if (inlines_distances || job.crosses_band) find_floors();
    if (!inlines_distances) with_metric_kind(job.grid.metric().kind, *this);
  }

  // Puts the distances on the tape, a few coordinates at a time.
  template <MetricKind kKind>
  void operator()() const {
    constexpr bool kFinishes = kKind == MetricKind::kL2 || is_spherical(kKind);
    if constexpr (kKind == MetricKind::kPolyhedral) {
      put_polyhedral_distances();
    } else {
      constexpr MetricKind kFold = kFinishes ? MetricKind::kSquaredEuclidean : kKind;
      const int64_t channels = job_.grid.channels();
      int64_t c = 0;
      for (; c + 3 <= channels; c += 3) fold_coordinates<kFold, 3>(c);
      if (c + 2 == channels) fold_coordinates<kFold, 2>(c);
      if (c + 1 == channels) fold_coordinates<kFold, 1>(c);
    }
    const bool crosses_band = job_.crosses_band;
    if (!kFinishes && !crosses_band) return;
    constexpr bool kTakesRoots = kKind == MetricKind::kL2 || kKind == MetricKind::kHaversine;
    constexpr int kTogether = !kTakesRoots ? 1 : (kHas32Registers ? kDepth : kDepth / 2);
    double* place = tape_;
    for (int64_t step = 0, steps = steps_; step < steps; ++step) {
      _Pragma("GCC unroll 1") for (int top = 0; top < kDepth; top += kTogether) {
        Vectors<kTogether> found;
        TIMEWARP_UNROLLED for (int k = 0; k < kTogether; ++k) {
          found[k] = hn::Load(kTag, place + k * kLanes);
        }
        if constexpr (kKind == MetricKind::kCosine) {
          found[0] =
              zero_if_parallel(found[0], {{job_.row_points + top * kLanes}, kHeight},
                               {{columns(step, top)}, kDepth * job_.plane_stride}, job_.grid);
        }
        found = finish_distances<kKind, kTogether>(found);
        TIMEWARP_UNROLLED for (int k = 0; k < kTogether; ++k, place += kLanes) {
          hn::Store(crosses_band ? hn::Max(found[k], floor(step, top + k)) : found[k], kTag, place);
        }
      }
    }
  }

  template <class R, Distances kDistances>
  HWY_NOINLINE HWY_FLATTEN void run() const {
    const int64_t gaps = job_.grid.channels();
    Inputs<R, kDistances> cells{ExactRule<R>(job_.grid.measure()),
                                *this,
                                job_.row_points,
                                job_.row_points + gaps * kHeight,
                                gaps * kDepth * job_.plane_stride,
                                tape_,
                                0,
                                RowNeighbours(job_, job_.first + done_)};
    const double* above = job_.above + done_;
    double* below = job_.below + done_;
    Front<Tag> front(job_.state);
    for (const int64_t steps = steps_; cells.step < steps; ++cells.step, cells.tape += kHeight) {
      front.step(above[cells.step], &below[cells.step], cells);
      cells.neighbours.advance(1);
    }
    front.store(job_.state);
    job_.workspace.check_interrupts(steps_ * kDepth / 2);
  }

 private:
  template <class R, Distances kDistances>
  struct Inputs {
    ExactRule<R> rule;
    const TapeKernel& kernel;
    const double* rows;
    const double* row_gaps;
    int64_t column_gaps_offset;
    double* tape;
    int64_t step;
    RowNeighbours neighbours;

    [[nodiscard]] HWY_INLINE Vector distance(int k) const {
      if constexpr (kDistances == Distances::kOnTape) return hn::Load(kTag, tape + k * kLanes);
      const Vector p = hn::Load(kTag, rows + k * kLanes);
      const Vector q = hn::LoadU(kTag, kernel.columns(step, k));
      return hn::Max(univariate_distance<kDistances>(p, q), kernel.floor(step, k));
    }

    HWY_INLINE Vector operator()(int k, Vector diagonal, Vector left, Vector up) const {
      Vector cells;
      if constexpr (R::kReadsNeighbours) {
        const double* columns = kernel.columns(step, k);
        cells = rule.with(neighbours.at(0, k, hn::LoadU(kTag, columns),
                                        hn::LoadU(kTag, kernel.columns(step, k + 1))),
                          diagonal, left, up, distance(k),
                          hn::LoadU(kTag, columns + column_gaps_offset),
                          hn::Load(kTag, row_gaps + k * kLanes));
        // Its side steps do not add the distance, so that alone would not keep them in the band.
        cells = hn::Max(cells, kernel.floor(step, k));
      } else if constexpr (R::kReadsGaps) {
        cells = rule(diagonal, left, up, distance(k),
                     hn::LoadU(kTag, kernel.columns(step, k) + column_gaps_offset),
                     hn::Load(kTag, row_gaps + k * kLanes));
      } else {
        cells = rule(diagonal, left, up, distance(k));
      }
      hn::Store(cells, kTag, tape + k * kLanes);
      return cells;
    }
  };

  [[nodiscard]] HWY_INLINE const double* columns(int64_t step, int k) const {
    return columns_[kDepth + step - k];
  }
  // The least that a vector's distances may be: infinity outside the band, else 0.
  [[nodiscard]] HWY_INLINE Vector floor(int64_t step, int k) const {
    return floors_[kFloorsBefore + step - int64_t{2} * k];
  }

  // Adds kCount coordinates to the tape's sums, for few enough vectors at once to fit in registers.
  template <MetricKind kKind, int kCount>
  HWY_NOINLINE void fold_coordinates(int64_t first) const {
    constexpr int kGroup = kHas32Registers ? 4 : 2;
    const int64_t stride = kDepth * job_.plane_stride;
    for (int top = 0; top < kDepth; top += kGroup) {
      std::array<Vectors<kGroup>, kCount> p;
      std::array<Vectors<kGroup>, kCount> q;
      TIMEWARP_UNROLLED for (int c = 0; c < kCount; ++c) {
        TIMEWARP_UNROLLED for (int k = 0; k < kGroup; ++k) {
          p[c][k] = hn::Load(kTag, job_.row_points + (first + c) * kHeight + (top + k) * kLanes);
          q[c][k] = hn::LoadU(kTag, columns(-1, top + k) + (first + c) * stride);
        }
      }
      double* tape = tape_ + top * kLanes;
      for (int64_t step = 0, steps = steps_; step < steps; ++step, tape += kHeight) {
        TIMEWARP_UNROLLED for (int k = kGroup - 1; k >= 0; --k) {
          Vector total = first > 0 ? hn::Load(kTag, tape + k * kLanes) : hn::Zero(kTag);
          TIMEWARP_UNROLLED for (int c = 0; c < kCount; ++c) {
            q[c][k] =
                k > 0 ? q[c][k - 1] : hn::LoadU(kTag, columns(step, top) + (first + c) * stride);
            const Vector term = distance_term<kKind>(p[c][k], q[c][k]);
            total = c == 0 && first == 0 ? term : fold_term<kKind>(term, total);
          }
          hn::Store(total, kTag, tape + k * kLanes);
        }
      }
    }
    job_.workspace.check_interrupts(steps_ * kDepth * kCount / 2);
  }

  HWY_NOINLINE void put_polyhedral_distances() const {
    Points<kDepth> p{{}, kHeight};
    Points<kDepth> q{{}, kDepth * job_.plane_stride};
    for (int64_t step = 0; step < steps_; ++step) {
      TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) {
        p.first[k] = job_.row_points + k * kLanes;
        q.first[k] = columns(step, k);
      }
      const Vectors<kDepth> distances = polyhedral_distances(job_.grid, p, q);
      TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) {
        hn::Store(distances[k], kTag, tape_ + step * kHeight + k * kLanes);
      }
      job_.workspace.check_interrupts(work_of_vectors(job_.grid, kDepth));
    }
  }

  HWY_INLINE void find_floors() {
    const Window& band = job_.grid.window();
    const Vector reach = hn::Set(kTag, static_cast<double>(band.width() - 1) / 2);
    const double corner = static_cast<double>(job_.first + done_ - job_.first_row - kFloorsBefore) -
                          static_cast<double>(band.lowest + band.highest) / 2;
    Vector from_middle =
        hn::Sub(hn::Set(kTag, corner), hn::Mul(hn::Iota(kTag, 0), hn::Set(kTag, 2 * kDepth)));
    for (int64_t i = 0; i < kFloorsBefore + steps_; ++i) {
      floors_[i] =
          hn::IfThenElseZero(hn::Gt(hn::Abs(from_middle), reach), hn::Set(kTag, kInfinity));
      from_middle = hn::Add(from_middle, hn::Set(kTag, 1));
    }
  }

  Vectors<kFloorsBefore + Strip::kTapeSteps> floors_;
  std::array<const double*, kDepth + Strip::kTapeSteps> columns_;
  const Strip::Run& job_;
  int64_t done_;
  int64_t steps_;
  double* tape_;
};

struct StripKernels {
  using Kernel = Strip::Kernel;

  template <class R, Distances kDistances>
  static void run(const Strip::Run& job) {
    constexpr bool kInlined = kDistances != Distances::kOnTape;
    const bool is_direct = !job.record && !job.crosses_band;
    if constexpr (kInlined) {
      if (is_direct) return DirectKernel(job).run<R, kDistances>();
    } else if constexpr (kLanes > 1 && !R::kInlinesDistances) {
      if (is_direct && job.grid.metric().is_absolute(job.grid.coordinates()))
        return DirectKernel(job).run<R, Distances::kAbsolute>();
    }
    for (int64_t done = 0; done < job.steps; done += Strip::kTapeSteps) {
      TapeKernel(job, done, kInlined).run<R, kDistances>();
    }
  }
  template <class R, Distances kDistances>
  static Strip::Kernel choose() {
    return {kLanes, kDepth, run<R, kDistances>};
  }
};

}  // namespace

Strip::Kernel choose_strip_kernel(const Grid& grid) { return choose_kernel<StripKernels>(grid); }

}  // namespace timewarp::sweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::sweep {

HWY_EXPORT(choose_strip_kernel);

Strip::Kernel strip_kernel(const Grid& grid) {
  if (const std::optional<Strip::Kernel> quicker = integer_strip_kernel(grid)) return *quicker;
  return HWY_DYNAMIC_DISPATCH(choose_strip_kernel)(grid);
}

}  // namespace timewarp::sweep
#endif
