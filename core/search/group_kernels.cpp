// The kernels of GroupSweep, for each instruction set. Unlike LaneRecurrence they keep the moves of
// a path, and are exact for several coordinates and unequal lengths. Aligning one pair at a time
// instead makes barycenter averaging several times slower.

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

  // Writes the mask to `bits` from bit `first` on. The call with first = 0 must come first, as it
  // clears the rest. AVX-512 stores a byte straight from a mask.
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

}  // namespace
}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp {

HWY_EXPORT(sweep_group_lanes);
HWY_EXPORT(trace_group_lanes);

void sweep_group(const GroupJob& job, bool squared, Workspace& workspace) {
  HWY_DYNAMIC_DISPATCH(sweep_group_lanes)(job, squared, workspace);
}

PerLane<int32_t> trace_group(const GroupJob& job, const PerLane<int32_t>& lengths, int32_t* cells) {
  TIMEWARP_ASSERT(job.moves != nullptr);
  TIMEWARP_ASSERT(job.window.rows <= INT16_MAX && job.window.columns <= UINT16_MAX);
  return HWY_DYNAMIC_DISPATCH(trace_group_lanes)(job, lengths, cells);
}

}  // namespace timewarp
#endif
