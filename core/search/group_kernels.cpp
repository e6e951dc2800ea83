// The kernels of GroupSweep and of the medoid, for each instruction set.

#include "core/search/group_kernels.hpp"

#include "core/base/assert.hpp"
#include "core/base/each_target.hpp"
#include "core/bounds/boxes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace {

// A cell waits for the one to its left, so all vectors of a batch move along a row together and
// hide each other's latency.
template <bool kSquared, bool kMoves, bool kWalls>
class GroupRecurrence {
 public:
  static HWY_NOINLINE void run(const GroupJob& job, Workspace& workspace) {
    std::fill_n(job.cells, kBatch, 0.0);
    std::fill_n(job.cells + kBatch, job.window.columns * kBatch, kInfinity);
    for (int64_t i = 1; i <= job.window.rows; ++i) {
      sweep_row(job, i);
      workspace.check_interrupts(2 * job.window.columns_in(i).count() * job.center.coordinates);
    }
  }

 private:
  using V = LaneVector<double>;
  static constexpr int kLanes = kLanesOf<double>;
  static constexpr int kVectors = kBatch / kLanes;

  static HWY_INLINE V term(V x, const double* y) {
    const V apart = hn::Sub(x, load(y));
    return kSquared ? hn::Mul(apart, apart) : hn::Abs(apart);
  }

  // Sets the bits from `first` on. Bit 0 comes before the rest. AVX-512 stores a byte straight from
  // a mask.
  static HWY_INLINE void put(hn::Mask<LaneTag<double>> mask, int first, LaneMoves& bits) {
    if constexpr (kLanes == 8) {
      hn::StoreMaskBits(LaneTag<double>(), mask, reinterpret_cast<uint8_t*>(&bits) + first / 8);
    } else {
      std::array<uint8_t, 8> bytes{};
      hn::StoreMaskBits(LaneTag<double>(), mask, bytes.data());
      bits = (first == 0 ? 0 : bits) | LaneMoves{bytes[0]} << first;
    }
  }

  static HWY_INLINE void sweep_row(const GroupJob& job, int64_t i) {
    const Columns columns = job.window.columns_in(i);
    const int64_t coordinates = kWalls ? job.center.coordinates : 1;
    const float* point = job.center.point(i - 1);
    const V x = all(double{point[0]});
    const double* y = job.members + (columns.first - 1) * coordinates * kBatch;
    const double* wall =
        kWalls ? job.walls + (columns.first - i - job.window.lowest) * kBatch : nullptr;
    double* cell = job.cells + (columns.first - 1) * kBatch;
    LaneMoves* moves =
        kMoves ? job.moves + i * GroupJob::stride(job.window) + columns.first : nullptr;
    std::array<V, kVectors> diagonal;
    std::array<V, kVectors> left;
    TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) {
      diagonal[v] = load(cell + v * kLanes);
      store(left[v] = all(kInfinity), cell + v * kLanes);
    }
    for (int64_t k = 0, count = columns.count(); k < count; ++k, y += coordinates * kBatch) {
      cell += kBatch;
      std::array<V, kVectors> distance;
      TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) distance[v] = term(x, y + v * kLanes);
      for (int64_t c = 1; c < coordinates; ++c) {
        TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) distance[v] =
            hn::Add(distance[v], term(all(double{point[c]}), y + c * kBatch + v * kLanes));
      }
      TIMEWARP_UNROLLED for (int v = 0; v < kVectors; ++v) {
        const V d =
            kWalls ? hn::Add(distance[v], load(wall + k * kBatch + v * kLanes)) : distance[v];
        const V above = load(cell + v * kLanes);
        if constexpr (kMoves) {
          // As in Ways::best, ties are between the rounded sums.
          const V from_diagonal = hn::Add(diagonal[v], d);
          const V from_above = hn::Add(above, d);
          const V from_left = hn::Add(left[v], d);
          left[v] = hn::Min(hn::Min(from_diagonal, from_above), from_left);
          put(hn::Le(from_diagonal, left[v]), v * kLanes, moves[k]);
          put(hn::Le(from_above, from_left), kBatch + v * kLanes, moves[k]);
        } else {
          left[v] = hn::Add(hn::Min(hn::Min(diagonal[v], above), left[v]), d);
        }
        store(left[v], cell + v * kLanes);
        diagonal[v] = above;
      }
    }
  }
};

template <bool kSquared, bool kMoves>
void sweep_group_with(const GroupJob& job, Workspace& workspace) {
  job.walls != nullptr ? GroupRecurrence<kSquared, kMoves, true>::run(job, workspace)
                       : GroupRecurrence<kSquared, kMoves, false>::run(job, workspace);
}

void sweep_group_lanes(const GroupJob& job, bool squared, Workspace& workspace) {
  if (job.moves != nullptr) {
    (squared ? sweep_group_with<true, true> : sweep_group_with<false, true>)(job, workspace);
  } else {
    (squared ? sweep_group_with<true, false> : sweep_group_with<false, false>)(job, workspace);
  }
}

PerLane<int32_t> trace_group_lanes(const GroupJob& job, const PerLane<int32_t>& lengths,
                                   int32_t* cells) {
  const LaneTag<int32_t> d;
  using V = LaneVector<int32_t>;
  const V zero = hn::Zero(d);
  const V stride = all(static_cast<int32_t>(GroupJob::stride(job.window)));
  const auto* moves = reinterpret_cast<const int32_t*>(job.moves);
  PerLane<int32_t> counts{};
  for (int32_t lane = 0; lane < kBatch; lane += kLanesOf<int32_t>) {
    const V diagonal = hn::Shl(all(int32_t{1}), hn::Iota(d, lane));
    const V from_above = hn::ShiftLeft<16>(diagonal);
    const V last = hn::LoadU(d, &lengths[lane]);
    const V rows =
        hn::IfThenZeroElse(hn::Eq(last, zero), all(static_cast<int32_t>(job.window.rows)));
    V cell = hn::Or(hn::ShiftLeft<16>(rows), last);
    V place = hn::Add(hn::Mul(rows, stride), last);
    V count = zero;
    for (int32_t* out = cells + lane; !hn::AllTrue(d, hn::Eq(cell, zero)); out += kBatch) {
      store(cell, out);
      const auto walking = hn::Gt(cell, zero);
      const V into = hn::GatherIndex(d, moves, place);
      const auto both = hn::TestBit(into, diagonal);
      const auto up_only = hn::AndNot(both, hn::TestBit(into, from_above));
      const auto up = hn::And(walking, hn::Or(both, up_only));
      const V left = hn::VecFromMask(d, hn::AndNot(up_only, walking));
      place = hn::Add(hn::Sub(place, hn::IfThenElseZero(up, stride)), left);
      cell = hn::Add(hn::Sub(cell, hn::IfThenElseZero(up, all(int32_t{1} << 16))), left);
      count = hn::Sub(count, hn::VecFromMask(d, walking));
    }
    hn::StoreU(count, d, &counts[lane]);
  }
  return counts;
}

using RoundedTag = hn::CappedTag<uint16_t, kRoundedBatch>;
constexpr auto kRoundedLanes = static_cast<int64_t>(hn::MaxLanes(RoundedTag()));

HWY_INLINE void add_lanes(hn::Vec<RoundedTag> terms, int32_t* sums) {
  std::array<uint16_t, kRoundedLanes> lanes;
  hn::StoreU(terms, RoundedTag(), lanes.data());
  for (int64_t lane = 0; lane < kRoundedLanes; ++lane) sums[lane] += lanes[lane];
}

// Two rows move along together, and only the lower goes to memory. Its sums saturate at kTop, which
// can only lower them. That leaves room for the upper row's to be plain, which is quicker on
// Intel's cores. So that few reach kTop, the least cell of a row is taken off all its cells now and
// then.
class RoundedRecurrence {
 public:
  static RoundedSums run(const RoundedJob& job, Workspace& workspace) {
    RoundedSums taken{};
    for (int64_t lane = 0; lane < kRoundedBatch; lane += kRoundedLanes)
      RoundedRecurrence(job, lane).sweep(job.series, job.window, &taken[lane], workspace);
    return taken;
  }

 private:
  using Tag = RoundedTag;
  using Signed = hn::RebindToSigned<Tag>;
  using V = hn::Vec<Tag>;
  static constexpr uint16_t kTop = INT16_MAX;
  static constexpr int64_t kRowsBetweenShifts = 16;

  HWY_INLINE RoundedRecurrence(const RoundedJob& job, int64_t lane)
      : members_(job.members), lane_(lane), cells_(job.cells + lane) {}

  HWY_INLINE void sweep(const RoundedPoint* series, Window window, int32_t* taken,
                        Workspace& workspace) {
    keep(0, hn::Zero(Tag()));
    for (int64_t j = 1; j <= window.columns; ++j) keep(j, top());
    int64_t i = 0;
    if (window.rows % 2 != 0) sweep_first_row(series[0].value, window.columns_in(++i));
    while (i < window.rows) {
      const Columns lower = window.columns_in(i + 2);
      sweep_two_rows(series + i, window.columns_in(i + 1), lower);
      i += 2;
      if (i % kRowsBetweenShifts > 1) continue;
      shift_row(lower, taken);
      workspace.check_interrupts(kRowsBetweenShifts * lower.count());
    }
    add_lanes(stored(window.columns), taken);
    workspace.check_interrupts(kRowsBetweenShifts * window.width());
  }

  static HWY_INLINE V top() { return hn::Set(Tag(), kTop); }
  [[nodiscard]] HWY_INLINE V stored(int64_t j) const {
    return hn::Load(Tag(), cells_ + j * kRoundedBatch);
  }
  HWY_INLINE void keep(int64_t j, V cell) { hn::Store(cell, Tag(), cells_ + j * kRoundedBatch); }
  [[nodiscard]] HWY_INLINE hn::Vec<Signed> column(int64_t j) const {
    return hn::Load(Signed(), members_[j - 1].value.data() + lane_);
  }
  static HWY_INLINE V apart(hn::Vec<Signed> x, hn::Vec<Signed> y) {
    return hn::BitCast(Tag(), hn::Abs(hn::Sub(x, y)));
  }
  static HWY_INLINE V add_up_to_top(V a, V b) {
    return hn::BitCast(Tag(), hn::SaturatedAdd(hn::BitCast(Signed(), a), hn::BitCast(Signed(), b)));
  }

  HWY_INLINE void sweep_first_row(int16_t value, Columns columns) {
    for (int64_t j = 1; j <= columns.last; ++j)
      keep(j, add_up_to_top(stored(j - 1), apart(hn::Set(Signed(), value), column(j))));
    keep(0, top());
  }

  // Each end of the lower row is at that of the upper, or one column later.
  HWY_INLINE void sweep_two_rows(const RoundedPoint* points, Columns upper, Columns lower) {
    const auto upper_x = hn::Set(Signed(), points[0].value);
    const auto lower_x = hn::Set(Signed(), points[1].value);
    int64_t j = upper.first;
    V corner = stored(j - 1);
    V high = top();
    V low = top();
    const auto advance_upper = [&](hn::Vec<Signed> y) HWY_ATTR {
      const V above = stored(j);
      high = hn::Add(hn::Min(hn::Min(corner, above), high), apart(upper_x, y));
      corner = above;
    };
    if (lower.first > j) {
      advance_upper(column(j));
      ++j;
    }
    keep(j - 1, top());
#pragma GCC unroll 2
    for (; j <= upper.last; ++j) {
      const auto y = column(j);
      const V before = hn::Min(high, low);
      advance_upper(y);
      keep(j, low = add_up_to_top(hn::Min(before, high), apart(lower_x, y)));
    }
    if (j == lower.last) keep(j, add_up_to_top(hn::Min(high, low), apart(lower_x, column(j))));
  }

  HWY_INLINE void shift_row(Columns columns, int32_t* taken) {
    V least = top();
    for (int64_t j = columns.first; j <= columns.last; ++j) least = hn::Min(least, stored(j));
    for (int64_t j = columns.first; j <= columns.last; ++j) keep(j, hn::Sub(stored(j), least));
    add_lanes(least, taken);
  }

  const RoundedColumn* members_;
  int64_t lane_;
  uint16_t* cells_;
};

RoundedSums sweep_rounded_lanes(const RoundedJob& job, Workspace& workspace) {
  return RoundedRecurrence::run(job, workspace);
}

// Each point of the series pays its way to a member's envelope, as in LB_Keogh. It then lies within
// its own envelope or the inner one, and each point of the member pays its way to those.
RoundedSums bound_rounded_lanes(const RoundedJob& job, Workspace& workspace) {
  constexpr int64_t kPointsInSum = 16;
  const hn::RebindToSigned<RoundedTag> d;
  const auto excess = [](auto value, auto lower, auto upper) HWY_ATTR {
    return hn::Sub(hn::Max(value, lower), hn::Min(value, upper));
  };
  RoundedSums sums{};
  for (int64_t lane = 0; lane < kRoundedBatch; lane += kRoundedLanes) {
    const auto at = [&](const RoundedColumn::Lanes& lanes)
                        HWY_ATTR { return hn::Load(d, lanes.data() + lane); };
    for (int64_t first = 0; first < job.window.rows; first += kPointsInSum) {
      auto sum = hn::Zero(RoundedTag());
      for (int64_t k = first; k < std::min(first + kPointsInSum, job.window.rows); ++k) {
        const RoundedPoint& x = job.series[k];
        const RoundedColumn& y = job.members[k];
        const auto there = excess(hn::Set(d, x.value), at(y.lower), at(y.upper));
        const auto back = excess(at(y.value), hn::Min(hn::Set(d, x.lower), at(y.least_upper)),
                                 hn::Max(hn::Set(d, x.upper), at(y.greatest_lower)));
        sum = hn::SaturatedAdd(sum, hn::BitCast(RoundedTag(), hn::Add(there, back)));
      }
      add_lanes(sum, &sums[lane]);
    }
  }
  workspace.check_interrupts(4 * job.window.rows);
  return sums;
}

}  // namespace
}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(sweep_group_lanes);
HWY_EXPORT(trace_group_lanes);
HWY_EXPORT(sweep_rounded_lanes);
HWY_EXPORT(bound_rounded_lanes);

void sweep_group(const GroupJob& job, bool squared, Workspace& workspace) {
  HWY_DYNAMIC_DISPATCH(sweep_group_lanes)(job, squared, workspace);
}

PerLane<int32_t> trace_group(const GroupJob& job, const PerLane<int32_t>& lengths, int32_t* cells) {
  TIMEWARP_ASSERT(job.moves != nullptr);
  TIMEWARP_ASSERT(job.window.rows <= INT16_MAX && job.window.columns <= UINT16_MAX);
  return HWY_DYNAMIC_DISPATCH(trace_group_lanes)(job, lengths, cells);
}

RoundedSums sweep_rounded(const RoundedJob& job, Workspace& workspace) {
  return HWY_DYNAMIC_DISPATCH(sweep_rounded_lanes)(job, workspace);
}

RoundedSums bound_rounded(const RoundedJob& job, Workspace& workspace) {
  return HWY_DYNAMIC_DISPATCH(bound_rounded_lanes)(job, workspace);
}

}  // namespace timewarp
#endif
