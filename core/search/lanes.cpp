#include "core/search/lanes.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "core/search/excess.hpp"
#include "core/search/lane_job.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/lanes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace timewarp::lanes::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using D = hn::CappedTag<float, LaneFilter::kBatch>;
using V = hn::Vec<D>;
constexpr auto kLanes = static_cast<int64_t>(hn::MaxLanes(D()));

HWY_INLINE V load(const float* vectors, int64_t index) {
  return hn::Load(D(), vectors + index * kLanes);
}
HWY_INLINE void store(V value, float* vectors, int64_t index) {
  hn::Store(value, D(), vectors + index * kLanes);
}
HWY_INLINE V all(float value) { return hn::Set(D(), value); }

// Floats of 0 or more order like their bits, and an integer minimum has a quarter of the latency.
HWY_INLINE V lesser(V a, V b) {
  const hn::RebindToSigned<D> bits;
  return hn::BitCast(D(), hn::Min(hn::BitCast(bits, a), hn::BitCast(bits, b)));
}

#if HWY_TARGET != HWY_SCALAR
// Four values from every fourth candidate.
template <class Part>
HWY_INLINE hn::Vec<Part> load_blocks(Part part, const float* const* candidates, int64_t at) {
  if constexpr (hn::MaxLanes(Part()) == 4) {
    return hn::LoadU(part, candidates[0] + at);
  } else {
    const hn::Half<Part> half;
    return hn::Combine(part, load_blocks(half, candidates + hn::MaxLanes(half), at),
                       load_blocks(half, candidates, at));
  }
}

HWY_INLINE void transpose_four(const float* const* candidates, int64_t at, float* points) {
  const D d;
  const V first = load_blocks(d, candidates, at);
  const V second = load_blocks(d, candidates + 1, at);
  const V third = load_blocks(d, candidates + 2, at);
  const V fourth = load_blocks(d, candidates + 3, at);
  const V early_even = hn::InterleaveLower(d, first, third);
  const V early_odd = hn::InterleaveLower(d, second, fourth);
  const V late_even = hn::InterleaveUpper(d, first, third);
  const V late_odd = hn::InterleaveUpper(d, second, fourth);
  store(hn::InterleaveLower(d, early_even, early_odd), points, at);
  store(hn::InterleaveUpper(d, early_even, early_odd), points, at + 1);
  store(hn::InterleaveLower(d, late_even, late_odd), points, at + 2);
  store(hn::InterleaveUpper(d, late_even, late_odd), points, at + 3);
}
#endif

HWY_NOINLINE void transpose(const float* const* candidates, int64_t rows, float* points) {
  int64_t i = 0;
#if HWY_TARGET != HWY_SCALAR
  for (; i + 4 <= rows; i += 4) transpose_four(candidates, i, points);
#endif
  for (; i < rows; ++i) {
    for (int64_t lane = 0; lane < kLanes; ++lane) points[i * kLanes + lane] = candidates[lane][i];
  }
  for (; i % kStrip != 0; ++i) store(all(0), points, i);
}

template <Recurrence kRecurrence, bool kSquared>
class Sweep {
 public:
  explicit Sweep(const Job& job) : job_(job) {}

  V run(Workspace& workspace) {
    sum_tails();
    for (int64_t j = 0; j <= job_.columns; ++j) {
      store(j <= job_.band.highest ? border(j) : infinity(), job_.row, j);
    }
    for (int64_t done = 0; done < job_.rows; done += kStrip) {
      if (done % kStage == 0 && done != 0) {
        const V bound = hn::Add(least_in_row(done), load(job_.tails, done / kStage));
        if (hn::AllTrue(D(), hn::Gt(bound, all(job_.limit)))) return bound;
        workspace.spend(kStage * job_.band.width());
      }
      sweep_strip(done + 1);
    }
    return load(job_.row, job_.columns);
  }

 private:
  static constexpr bool kMatching = kRecurrence == Recurrence::kMatching;

  struct Strip {
    int64_t top;
    std::array<V, kStrip> points;
    std::array<V, kStrip> left;
    V corner;
  };

  static HWY_INLINE V infinity() { return hn::Inf(D()); }

  static HWY_INLINE V distance(V difference) {
    const V result = kSquared ? hn::Mul(difference, difference) : hn::Abs(difference);
    // A weight of 0 would make a NaN of an overflow.
    return kRecurrence == Recurrence::kWeighted ? hn::Min(result, all(kLargestFloat)) : result;
  }

  // A bound may fuse the square with the sum: that only rounds less.
  static HWY_INLINE V plus_distance(V sum, V difference) {
    return kSquared ? hn::MulAdd(difference, difference, sum) : hn::Add(sum, hn::Abs(difference));
  }

  // A cell of row 0 or column 0.
  [[nodiscard]] HWY_INLINE V border(int64_t index) const {
    return kMatching ? all(static_cast<float>(index) * job_.side_cost) : infinity();
  }

  // `up` is the last to be ready, so it comes last.
  [[nodiscard]] HWY_INLINE V cell(V diagonal, V up, V left, V difference) const {
    if constexpr (kRecurrence == Recurrence::kPlain) {
      return plus_distance(lesser(lesser(diagonal, left), up), difference);
    } else if constexpr (kMatching) {
      return lesser(plus_distance(diagonal, difference),
                    hn::Add(lesser(left, up), all(job_.side_cost)));
    } else {
      const V pair = distance(difference);
      return lesser(hn::MulAdd(all(job_.diagonal_weight), pair, diagonal),
                    hn::Add(lesser(left, up), hn::Add(pair, all(job_.side_cost))));
    }
  }

  // LB_Keogh, from the last row back.
  void sum_tails() {
    V tail = all(0);
    for (int64_t i = job_.rows - 1; i >= kStage; --i) {
      const V x = load(job_.points, i);
      V term = distance(hn::Sub(x, hn::Clamp(x, all(job_.lower[i]), all(job_.upper[i]))));
      if (kMatching) term = hn::Min(term, all(job_.side_cost));
      if (kRecurrence == Recurrence::kWeighted) {
        term = hn::Mul(term, all(std::min(job_.diagonal_weight, 1.0F)));
      }
      tail = hn::Add(tail, term);
      if (i % kStage == 0) store(tail, job_.tails, i / kStage);
    }
  }

  [[nodiscard]] V least_in_row(int64_t i) const {
    const Columns columns =
        Columns{i + job_.band.lowest, i + job_.band.highest}.within({0, job_.columns});
    V least = infinity();
    for (int64_t j = columns.first; j <= columns.last; ++j)
      least = lesser(least, load(job_.row, j));
    return least;
  }

  // Rows from kFirst up to kEnd are in the band.
  template <int kFirst, int kEnd>
  HWY_INLINE void sweep_column(Strip& strip, int64_t j) const {
    const V y = all(job_.query[j - 1]);
    V diagonal = kFirst == 0 ? strip.corner : strip.left[std::max(kFirst - 1, 0)];
    V up = kFirst == 0 ? load(job_.row, j) : infinity();
    strip.corner = up;
#pragma GCC unroll 4
    for (int r = kFirst; r < kEnd; ++r) {
      up = cell(diagonal, up, strip.left[r], hn::Sub(strip.points[r], y));
      diagonal = strip.left[r];
      strip.left[r] = up;
    }
    if (kEnd == kStrip) store(up, job_.row, j);
  }

  // For any column, with a test at each cell. Rows past the last hand its values down.
  HWY_INLINE void sweep_odd_column(Strip& strip, int64_t j) const {
    const V y = all(job_.query[j - 1]);
    V diagonal = strip.corner;
    V up = strip.corner = load(job_.row, j);
#pragma GCC unroll 4
    for (int r = 0; r < kStrip; ++r) {
      const int64_t i = strip.top + r;
      const V difference = hn::Sub(strip.points[r], y);
      if (!kMatching && i + j == 2) {
        up = distance(difference);
      } else if (i <= job_.rows) {
        up = job_.band.contains(i, j) ? cell(diagonal, up, strip.left[r], difference) : infinity();
      }
      diagonal = strip.left[r];
      strip.left[r] = up;
    }
    store(up, job_.row, j);
  }

  // Replaces the row above `top` with the strip's last.
  HWY_INLINE void sweep_strip(int64_t top) const {
    const int64_t bottom = top + kStrip - 1;
    const Columns all_rows{bottom + job_.band.lowest, top + job_.band.highest};
    const Columns any_row{top + job_.band.lowest, bottom + job_.band.highest};
    const Columns columns = any_row.within({1, job_.columns});
    Strip strip{top, {}, {}, load(job_.row, columns.first - 1)};
#pragma GCC unroll 4
    for (int r = 0; r < kStrip; ++r) {
      strip.points[r] = load(job_.points, top - 1 + r);
      strip.left[r] = top + r + job_.band.lowest <= 0 ? border(top + r) : infinity();
    }
    store(strip.left.back(), job_.row, 0);

    int64_t j = columns.first;
    if (top > 1 && bottom <= job_.rows && !all_rows.empty()) {
      static_assert(kStrip == 4);
      if (j == any_row.first) {
        sweep_column<0, 1>(strip, j++);
        sweep_column<0, 2>(strip, j++);
        sweep_column<0, 3>(strip, j++);
      }
      const int64_t last_full = j >= all_rows.first ? std::min(all_rows.last, job_.columns) : 0;
      for (; j <= last_full; ++j) sweep_column<0, 4>(strip, j);
      if (j > all_rows.last && columns.last == any_row.last) {
        sweep_column<1, 4>(strip, j++);
        sweep_column<2, 4>(strip, j++);
        sweep_column<3, 4>(strip, j++);
      }
    }
    for (; j <= columns.last; ++j) sweep_odd_column(strip, j);
  }

  const Job job_;
};

template <Recurrence kRecurrence>
V sweep(const Job& job, Workspace& workspace) {
  return job.squared ? Sweep<kRecurrence, true>(job).run(workspace)
                     : Sweep<kRecurrence, false>(job).run(workspace);
}

// Takes as many candidates as there are lanes, and returns how many that was. `sums` has room for a
// whole vector.
int64_t sweep_lanes(const Job& job, const float* const* candidates, int64_t count, float* sums,
                    Workspace& workspace) {
  std::array<const float*, kLanes> filled{};
  for (int64_t lane = 0; lane < kLanes; ++lane)
    filled[lane] = candidates[std::min(lane, count - 1)];
  transpose(filled.data(), job.rows, job.points);
  workspace.spend(job.rows + job.columns);
  if (job.recurrence == Recurrence::kPlain) {
    hn::StoreU(sweep<Recurrence::kPlain>(job, workspace), D(), sums);
  } else if (job.recurrence == Recurrence::kWeighted) {
    hn::StoreU(sweep<Recurrence::kWeighted>(job, workspace), D(), sums);
  } else {
    hn::StoreU(sweep<Recurrence::kMatching>(job, workspace), D(), sums);
  }
  return std::min(count, kLanes);
}

}  // namespace timewarp::lanes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {
namespace lanes {
namespace {

HWY_EXPORT(sweep_lanes);

int64_t point_floats(int64_t rows) { return (rows + kStrip) * LaneFilter::kBatch; }
int64_t tail_floats(int64_t rows) { return (rows / kStage + 1) * LaneFilter::kBatch; }
int64_t scratch_floats(int64_t rows, int64_t columns) {
  return point_floats(rows) + tail_floats(rows) + (columns + 1) * LaneFilter::kBatch;
}

Recurrence recurrence_of(const Measure& measure) {
  if (!measure.side_steps_pair) return Recurrence::kMatching;
  const bool plain = measure.side_cost == 0 && measure.diagonal_weight == 1;
  return plain ? Recurrence::kPlain : Recurrence::kWeighted;
}

Job make_job(const Query& query, const Envelope& envelope, int64_t rows, float* scratch) {
  const auto& [measure, metric, radius] = query.comparison;
  Diagonals band = sakoe_chiba_band(rows, query.series.length, radius);
  // Gaps need two diagonals to zigzag in.
  if (!measure.side_steps_pair && band.width() == 1) ++band.highest;
  return {.recurrence = recurrence_of(measure),
          .squared = metric.kind == MetricKind::kSquaredEuclidean,
          .diagonal_weight = round_down(measure.diagonal_weight),
          .side_cost = round_down(measure.side_cost),
          .rows = rows,
          .columns = query.series.length,
          .band = band,
          .query = query.series.values,
          .lower = envelope.lower(),
          .upper = envelope.upper(),
          .limit = 0,
          .points = scratch,
          .tails = scratch + point_floats(rows),
          .row = scratch + point_floats(rows) + tail_floats(rows)};
}

void run(Job job, std::span<const float* const> candidates, double limit, double* bounds,
         Workspace& workspace) {
  // Each sum has at most this many roundings behind it, of 2^-24 each, and half as many terms that
  // may underflow. Twice that covers the second order and the distance's own rounding.
  const auto roundings = static_cast<double>(job.rows + job.columns + 8);
  const double kept = 1 - roundings * 0x1p-23;
  const double underflow = roundings * 0x1p-148 * std::max(job.diagonal_weight, 1.0F);
  const double stop = (std::max(limit, 0.0) + underflow) / kept * (1 + 0x1p-22);
  job.limit = stop < kLargestFloat ? round_down(stop) : std::numeric_limits<float>::infinity();

  std::array<float, LaneFilter::kBatch> sums{};
  while (!candidates.empty()) {
    const int64_t count = HWY_DYNAMIC_DISPATCH(sweep_lanes)(
        job, candidates.data(), std::ssize(candidates), sums.data(), workspace);
    for (int64_t lane = 0; lane < count; ++lane) {
      *bounds++ = std::min(sums[lane], kLargestFloat) * kept - underflow;
    }
    candidates = candidates.subspan(count);
  }
}

}  // namespace
}  // namespace lanes

bool LaneFilter::takes(const Query& query, int64_t length) {
  const Measure& measure = query.comparison.measure;
  return query.series.coordinates == 1 && std::min(length, query.series.length) > 0 &&
         std::max(length, query.series.length) <= kLongest &&
         query.comparison.metric.kind != MetricKind::kPolyhedral && measure.side_cost >= 0 &&
         measure.side_slope.empty();
}

size_t LaneFilter::bytes_needed(const Query& query, int64_t length) {
  return lanes::scratch_floats(length, query.series.length) * sizeof(float);
}

LaneFilter::LaneFilter(const Query& query, const Envelope& envelope, int64_t length,
                       Workspace& workspace)
    : query_(query),
      envelope_(envelope),
      length_(length),
      workspace_(workspace),
      scratch_(lanes::scratch_floats(length, query.series.length), workspace) {}

void LaneFilter::bound(std::span<const float* const> candidates, double limit, double* bounds) {
  lanes::run(lanes::make_job(query_, envelope_, length_, scratch_.data()), candidates, limit,
             bounds, workspace_);
}

}  // namespace timewarp
#endif
