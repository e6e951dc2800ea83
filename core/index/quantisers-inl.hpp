// What the kernels over index entries share. Each lane holds one row.
#if defined(TIMEWARP_INDEX_QUANTISERS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TIMEWARP_INDEX_QUANTISERS_INL
#undef TIMEWARP_INDEX_QUANTISERS_INL
#else
#define TIMEWARP_INDEX_QUANTISERS_INL
#endif

#include "core/bounds/boxes-inl.hpp"
#include "core/index/quantised.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {

static_assert(index::kGroupSize == kBatch);

using Ints = LaneVector<int32_t>;

HWY_INLINE Floats to_floats(Ints values) { return hn::ConvertTo(LaneTag<float>(), values); }

template <int kByte>
HWY_INLINE Ints byte_of(Ints words) {
  return hn::And(hn::ShiftRight<8 * kByte>(words), all(UINT8_MAX));
}

// Quantisers in the query's scale. Their marks are exact, so a fused multiply-add changes nothing.
struct ScaledQuantisers {
  HWY_INLINE ScaledQuantisers(const int32_t* from, const ScaledQuery& query) {
    using index::Quantiser;
    // A scaled tick is moved into this range of exponents.
    constexpr int32_t kLeast = -100;
    constexpr int32_t kGreatest = 16;
    const Ints words = hn::LoadU(LaneTag<int32_t>(), from);
    const Ints mask = all(Quantiser::kExponentMask);
    const Ints exponent =
        hn::Add(hn::And(words, mask), all(Quantiser::kLeastExponent - query.exponent()));
    const Ints moved = hn::Clamp(exponent, all(kLeast), all(kGreatest));
    tick = hn::BitCast(LaneTag<float>(), hn::ShiftLeft<23>(hn::Add(moved, all(127))));
    cell = hn::Mul(tick, all(float{Quantiser::kTicksPerCell}));
    origin = hn::Mul(tick, to_floats(hn::AndNot(mask, words)));
    shrunk = hn::RebindMask(LaneTag<float>(), hn::Gt(exponent, all(kGreatest)));
  }

  [[nodiscard]] HWY_INLINE Floats cell_start(Ints number) const {
    return hn::MulAdd(to_floats(number), cell, origin);
  }

  Floats tick;
  Floats cell;
  Floats origin;
  // The lanes whose row is so much larger than the query that its marks were moved towards zero.
  hn::Mask<LaneTag<float>> shrunk;
};

}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
