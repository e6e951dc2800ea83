// What the kernels over summaries and over copies share. Each lane holds one row.

#if defined(TIMEWARP_INDEX_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TIMEWARP_INDEX_LANES_INL
#undef TIMEWARP_INDEX_LANES_INL
#else
#define TIMEWARP_INDEX_LANES_INL
#endif

#include <hwy/highway.h>

#include "core/index/ruler.hpp"
#include "core/index/scaled_query.hpp"
#include "core/index/summary.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::index::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kGroupSize>;
using IntTag = hn::RebindToSigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;

inline constexpr int64_t kLanes = hn::MaxLanes(FloatTag());

HWY_INLINE Floats all(float value) { return hn::Set(FloatTag(), value); }
HWY_INLINE Ints all_ints(int32_t value) { return hn::Set(IntTag(), value); }
HWY_INLINE Floats to_floats(Ints values) { return hn::ConvertTo(FloatTag(), values); }

template <int kByte>
HWY_INLINE Ints byte_of(Ints words) {
  return hn::And(hn::ShiftRight<8 * kByte>(words), all_ints(UINT8_MAX));
}

// Both ends count.
struct Box {
  Floats low;
  Floats high;
};

HWY_INLINE Floats separation(const Box& a, const Box& b) {
  return hn::Max(hn::Max(hn::Sub(a.low, b.high), hn::Sub(b.low, a.high)), all(0));
}

HWY_INLINE Floats separation(const Box& box, Floats value) {
  return hn::Sub(hn::Max(box.low, value), hn::Min(box.high, value));
}

// A box lies in memory as a vector of lows and a vector of highs.
inline constexpr int64_t kBoxFloats = 2 * kLanes;

HWY_INLINE Box load_box(const float* from) {
  return {hn::Load(FloatTag(), from), hn::Load(FloatTag(), from + kLanes)};
}

HWY_INLINE void store_box(const Box& box, float* to) {
  hn::Store(box.low, FloatTag(), to);
  hn::Store(box.high, FloatTag(), to + kLanes);
}

// Rulers in the query's scale. Their marks are exact, so a fused multiply-add changes nothing.
struct ScaledRulers {
  HWY_INLINE ScaledRulers(Ints words, const ScaledQuery& query) {
    const Ints mask = all_ints(Ruler::kExponentMask);
    const Ints exponent =
        hn::Add(hn::And(words, mask), all_ints(Ruler::kLeastExponent - query.exponent()));
    const Ints greatest = all_ints(ScaledQuery::kGreatestTickExponent);
    const Ints moved =
        hn::Min(hn::Max(exponent, all_ints(ScaledQuery::kLeastTickExponent)), greatest);
    tick = hn::BitCast(FloatTag(), hn::ShiftLeft<23>(hn::Add(moved, all_ints(127))));
    cell = hn::Mul(tick, all(Ruler::kTicksPerCell));
    origin = hn::Mul(tick, to_floats(hn::AndNot(mask, words)));
    shrunk = hn::RebindMask(FloatTag(), hn::Gt(exponent, greatest));
  }

  [[nodiscard]] HWY_INLINE Floats cell_start(Ints number) const {
    return hn::MulAdd(to_floats(number), cell, origin);
  }

  Floats tick;
  Floats cell;
  Floats origin;
  // The rows so much larger than the query that their marks were moved towards zero.
  hn::Mask<FloatTag> shrunk;
};

}  // namespace timewarp::index::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
