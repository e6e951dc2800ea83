// What the kernels of Strip share: its state in registers, and where a vector finds its columns.
#if defined(TIMEWARP_SWEEP_STRIP_FRONT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TIMEWARP_SWEEP_STRIP_FRONT_INL
#undef TIMEWARP_SWEEP_STRIP_FRONT_INL
#else
#define TIMEWARP_SWEEP_STRIP_FRONT_INL
#endif

#include "core/exact/cells-inl.hpp"
#include "core/exact/strip.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::sweep::HWY_NAMESPACE {

// The state takes two registers a vector. More vectors hide more of the recurrence's latency.
inline constexpr bool kHas32Registers = HWY_ARCH_ARM_A64 != 0 || kLanes == 8;
inline constexpr int kDepth = kLanes == 1 ? 4 : (kHas32Registers ? 8 : 6);
static_assert(Strip::kTapeSteps % kDepth == 0);

// Vector k lies on the diagonals where vector 0 lay 2k steps before, since a row further down is
// also a column further left. So a table for vector 0 serves all, if it starts this much earlier.
inline constexpr int64_t kFloorsBefore = int64_t{2} * (kDepth - 1);

// The strip's state, in registers for the length of a run.
template <class D>
class Front {
 public:
  using T = hn::TFromD<D>;

  HWY_INLINE explicit Front(const T* state) {
    TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) {
      cells_[k] = hn::Load(D(), state + k * kCount);
      cells_above_[k] = hn::Load(D(), state + (kDepth + k) * kCount);
    }
  }
  HWY_INLINE void store(T* state) const {
    TIMEWARP_UNROLLED for (int k = 0; k < kDepth; ++k) {
      hn::Store(cells_[k], D(), state + k * kCount);
      hn::Store(cells_above_[k], D(), state + (kDepth + k) * kCount);
    }
  }

  // `cells(k, diagonal, left, up)` gives the new vector k, from the last vector to the first.
  template <class NewCells>
  HWY_INLINE void step(T above, T* below, NewCells& cells) {
    const V first_up = hn::IfThenElse(hn::FirstN(D(), 1), hn::Set(D(), above), rotated_last());
    TIMEWARP_UNROLLED for (int k = kDepth - 1; k >= 0; --k) {
      const V up = k == 0 ? first_up : cells_[k - 1];
      cells_[k] = cells(k, cells_above_[k], cells_[k], up);
      cells_above_[k] = up;
    }
    *below = hn::GetLane(rotated_last());
  }

 private:
  using V = hn::Vec<D>;
  static constexpr int64_t kCount = hn::MaxLanes(D());

  // The compiler shares this between the end of one step and the start of the next.
  [[nodiscard]] HWY_INLINE V rotated_last() const { return rotate_up_(cells_[kDepth - 1]); }

  Rotation<D> rotate_up_{+1};
  std::array<V, kDepth> cells_;
  std::array<V, kDepth> cells_above_;
};

// The offset in column_planes of the vector whose first lane is at `column` (-kDepth or more).
HWY_INLINE int64_t plane_offset(int64_t column, int64_t plane_stride) {
  const auto shifted = static_cast<uint64_t>(column + kDepth);
  return static_cast<int64_t>(shifted % kDepth) * plane_stride -
         static_cast<int64_t>(shifted / kDepth) + 1;
}

}  // namespace timewarp::sweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
