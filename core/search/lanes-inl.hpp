// The recurrence with one candidate a lane, over any kind of number.

// Highway includes this file once for each instruction set.
#if defined(TIMEWARP_SEARCH_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TIMEWARP_SEARCH_LANES_INL
#undef TIMEWARP_SEARCH_LANES_INL
#else
#define TIMEWARP_SEARCH_LANES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>

#include "core/search/lane_job.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::lanes::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::CappedTag<T, LaneFilter::kBatch>;
template <class T>
constexpr auto kLanes = static_cast<int64_t>(hn::MaxLanes(Tag<T>()));

template <class T>
HWY_INLINE hn::Vec<Tag<T>> load(const T* vectors, int64_t index) {
  return hn::Load(Tag<T>(), vectors + index * kLanes<T>);
}
template <class T>
HWY_INLINE void store(hn::Vec<Tag<T>> value, T* vectors, int64_t index) {
  hn::Store(value, Tag<T>(), vectors + index * kLanes<T>);
}
template <class T>
HWY_INLINE hn::Vec<Tag<T>> all(T value) {
  return hn::Set(Tag<T>(), value);
}

// One candidate for each lane. The last stands in for those that are missing.
template <class T>
HWY_INLINE std::array<const float*, kLanes<T>> fill_lanes(
    std::span<const float* const> candidates) {
  std::array<const float*, kLanes<T>> filled{};
  for (size_t lane = 0; lane < filled.size(); ++lane) {
    filled[lane] = candidates[std::min(lane, candidates.size() - 1)];
  }
  return filled;
}

#if HWY_TARGET != HWY_SCALAR
// Four values from each of the candidates that lie kStep apart.
template <int kStep, class Floats>
HWY_INLINE hn::Vec<Floats> load_blocks(Floats d, const float* const* candidates, int64_t at) {
  if constexpr (hn::MaxLanes(Floats()) == 4) {
    return hn::LoadU(d, candidates[0] + at);
  } else {
    const hn::Half<Floats> half;
    return hn::Combine(d, load_blocks<kStep>(half, candidates + hn::MaxLanes(half) / 4 * kStep, at),
                       load_blocks<kStep>(half, candidates, at));
  }
}

// Transposes each 4 by 4 block of 32-bit words, and stores the four vectors from `at` on.
template <class T, class Words>
HWY_INLINE void store_transposed(const std::array<Words, 4>& blocks, T* points, int64_t at) {
  const hn::DFromV<Words> d;
  const Words early_even = hn::InterleaveLower(d, blocks[0], blocks[2]);
  const Words early_odd = hn::InterleaveLower(d, blocks[1], blocks[3]);
  const Words late_even = hn::InterleaveUpper(d, blocks[0], blocks[2]);
  const Words late_odd = hn::InterleaveUpper(d, blocks[1], blocks[3]);
  store(hn::BitCast(Tag<T>(), hn::InterleaveLower(d, early_even, early_odd)), points, at);
  store(hn::BitCast(Tag<T>(), hn::InterleaveUpper(d, early_even, early_odd)), points, at + 1);
  store(hn::BitCast(Tag<T>(), hn::InterleaveLower(d, late_even, late_odd)), points, at + 2);
  store(hn::BitCast(Tag<T>(), hn::InterleaveUpper(d, late_even, late_odd)), points, at + 3);
}
#endif

// `Cells` does the arithmetic. All of it is inlined into one function with its own copy of the job,
// so that the compiler sees that no store changes that.
template <class Cells>
class Sweep {
  using T = typename Cells::Number;
  using V = hn::Vec<Tag<T>>;

 public:
  // The job's points are filled in. Writes a vector of sums.
  static HWY_NOINLINE void run(const Job<T>& job, Cells cells, T* sums, Workspace& workspace) {
    hn::StoreU(Sweep(job, cells).sweep(workspace), Tag<T>(), sums);
  }

 private:
  struct Strip {
    int64_t top;
    std::array<V, kStrip> points;
    std::array<V, kStrip> left;
    V corner;
  };

  Sweep(const Job<T>& job, Cells cells) : job_(job), cells_(cells) {}

  HWY_INLINE V sweep(Workspace& workspace) const {
    for (int64_t i = job_.rows; i % kStrip != 0; ++i) store(all<T>(0), job_.points, i);
    sum_tails();
    for (int64_t j = 0; j <= job_.columns; ++j) {
      store(j <= job_.band.highest ? cells_.border(j) : Cells::infinity(), job_.row, j);
    }
    workspace.spend(job_.rows + job_.columns);
    for (int64_t done = 0; done < job_.rows; done += kStrip) {
      if (done % kStage == 0 && done != 0) {
        const V bound = Cells::add(least_in_row(done), load(job_.tails, done / kStage));
        if (hn::AllTrue(Tag<T>(), hn::Gt(bound, all(job_.limit)))) return bound;
        workspace.spend(kStage * job_.band.width());
      }
      sweep_strip(done + 1);
    }
    return load(job_.row, job_.columns);
  }

  // LB_Keogh, from the last row back.
  HWY_INLINE void sum_tails() const {
    V tail = all<T>(0);
    for (int64_t stage = (job_.rows - 1) / kStage; stage > 0; --stage) {
      V sum = all<T>(0);
      for (int64_t i = stage * kStage; i < std::min((stage + 1) * kStage, job_.rows); ++i) {
        const V x = load(job_.points, i);
        const V nearest = hn::Clamp(x, all(job_.lower[i]), all(job_.upper[i]));
        sum = Cells::add(sum, cells_.least_for_row(hn::Sub(x, nearest)));
      }
      tail = Cells::add(tail, sum);
      store(tail, job_.tails, stage);
    }
  }

  [[nodiscard]] HWY_INLINE V least_in_row(int64_t i) const {
    const Columns columns =
        Columns{i + job_.band.lowest, i + job_.band.highest}.within({0, job_.columns});
    V least = Cells::infinity();
    for (int64_t j = columns.first; j <= columns.last; ++j) {
      least = Cells::lesser(least, load(job_.row, j));
    }
    return least;
  }

  // Rows from kFirst up to kEnd are in the band.
  template <int kFirst, int kEnd>
  HWY_INLINE void sweep_column(Strip& strip, int64_t j) const {
    const V y = all(job_.query[j - 1]);
    V diagonal = kFirst == 0 ? strip.corner : strip.left[std::max(kFirst - 1, 0)];
    V up = kFirst == 0 ? load(job_.row, j) : Cells::infinity();
    strip.corner = up;
#pragma GCC unroll 4
    for (int r = kFirst; r < kEnd; ++r) {
      up = cells_.cell(diagonal, up, strip.left[r], hn::Sub(strip.points[r], y));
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
      if (!Cells::kMatching && i + j == 2) {
        up = Cells::distance(difference);
      } else if (i <= job_.rows) {
        up = job_.band.contains(i, j) ? cells_.cell(diagonal, up, strip.left[r], difference)
                                      : Cells::infinity();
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
      strip.left[r] = top + r + job_.band.lowest <= 0 ? cells_.border(top + r) : Cells::infinity();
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
      // Two at a time, so that the values of `left` need not move between registers.
      for (; j < last_full; j += 2) {
        sweep_column<0, 4>(strip, j);
        sweep_column<0, 4>(strip, j + 1);
      }
      if (j == last_full) sweep_column<0, 4>(strip, j++);
      if (j > all_rows.last && columns.last == any_row.last) {
        sweep_column<1, 4>(strip, j++);
        sweep_column<2, 4>(strip, j++);
        sweep_column<3, 4>(strip, j++);
      }
    }
    for (; j <= columns.last; ++j) sweep_odd_column(strip, j);
  }

  const Job<T> job_;
  const Cells cells_;
};

}  // namespace timewarp::lanes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
