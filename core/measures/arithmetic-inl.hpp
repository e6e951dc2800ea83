// The numbers that a measure's rule computes with: a vector of float8, of float4 or of 16-bit
// integers. The include guard toggles, so that Highway compiles this once per instruction set.
#if defined(TIMEWARP_MEASURES_ARITHMETIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TIMEWARP_MEASURES_ARITHMETIC_INL
#undef TIMEWARP_MEASURES_ARITHMETIC_INL
#else
#define TIMEWARP_MEASURES_ARITHMETIC_INL
#endif

#include <limits>
#include <type_traits>

#include "core/base/each_target.hpp"
#include "core/measures/registry.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A measure's rule is compiled for no particular instruction set, so these functions can be inlined
// into it only after it is inlined into a kernel. Hence they are plain `inline` and take
// references, and kernels are HWY_FLATTEN.
//
// Exact distances use float8. The other types are for lower bounds, and are never negative.
template <class D>
struct Number {
  using T = hn::TFromD<D>;
  hn::Vec<D> lanes;

  static Number constant(T value) { return {hn::Set(D(), value)}; }
  // For integers this is the largest value, at which sums saturate.
  static Number infinity() {
    using Limits = std::numeric_limits<T>;
    return {hn::Set(D(), Limits::has_infinity ? Limits::infinity() : Limits::max())};
  }
};

template <class D>
inline Number<D> operator+(const Number<D>& a, const Number<D>& b) {
  if constexpr (std::is_integral_v<hn::TFromD<D>>) {
    return {hn::SaturatedAdd(a.lanes, b.lanes)};
  } else {
    return {hn::Add(a.lanes, b.lanes)};
  }
}

template <class D>
inline Number<D> min(const Number<D>& a, const Number<D>& b) {
  if constexpr (std::is_same_v<hn::TFromD<D>, float>) {
    // Floats of 0 or more order like their bits, and an integer minimum has less latency.
    const hn::RebindToSigned<D> bits;
    return {hn::BitCast(D(), hn::Min(hn::BitCast(bits, a.lanes), hn::BitCast(bits, b.lanes)))};
  } else {
    return {hn::Min(a.lanes, b.lanes)};
  }
}

template <class D>
inline Number<D> max(const Number<D>& a, const Number<D>& b) {
  return {hn::Max(a.lanes, b.lanes)};
}

// Only exact kernels have infinite distances, which a weight of 0 must not turn into a NaN.
template <class D>
inline Number<D> weigh(const Number<D>& weight, const Number<D>& distance) {
  const auto product = hn::Mul(weight.lanes, distance.lanes);
  if constexpr (std::is_same_v<hn::TFromD<D>, float>) return {product};
  return {
      hn::IfThenElse(hn::Lt(distance.lanes, Number<D>::infinity().lanes), product, distance.lanes)};
}

template <class D>
inline Number<D> operator*(const Number<D>& a, const Number<D>& b) {
  return {hn::Mul(a.lanes, b.lanes)};
}

template <class D>
inline Number<D> abs(const Number<D>& a) {
  return {hn::Abs(a.lanes)};
}

// `base`, plus `extra` where `tested` is over `limit`.
template <class D>
inline Number<D> add_where_over(const Number<D>& tested, const Number<D>& limit,
                                const Number<D>& base, const Number<D>& extra) {
  const auto is_over = hn::Gt(tested.lanes, limit.lanes);
  // AVX-512 masks the sum for free. Elsewhere a blend is slower than adding a zero.
  if (HWY_TARGET == HWY_AVX3) return {hn::IfThenElse(is_over, (base + extra).lanes, base.lanes)};
  return base + Number<D>{hn::IfThenElseZero(is_over, extra.lanes)};
}

// `yes` where the sign bits of `a` and `b` differ, and `no` elsewhere.
template <class D>
inline Number<D> where_signs_differ(const Number<D>& a, const Number<D>& b, const Number<D>& yes,
                                    const Number<D>& no) {
  const auto signs = hn::Xor(a.lanes, b.lanes);
  // Highway's scalar version compares with 0, and so takes -0 for positive.
  if constexpr (HWY_TARGET == HWY_SCALAR) return std::signbit(hn::GetLane(signs)) ? yes : no;
  return {hn::IfNegativeThenElse(signs, yes.lanes, no.lanes)};
}

// A distance known to be finite, because its cell is inside the window.
template <class D>
struct Finite : Number<D> {};

// For a rule that does not add the distance: `value`, or infinity where `distance` is infinite.
template <class D>
inline Number<D> unless_barred(const Number<D>& distance, const Number<D>& value) {
  return {hn::IfThenElse(hn::Lt(distance.lanes, Number<D>::infinity().lanes), value.lanes,
                         distance.lanes)};
}

template <class D>
inline Number<D> unless_barred(const Finite<D>& /*distance*/, const Number<D>& value) {
  return value;
}

// A squared difference. Lower bounds may add it with a fused multiply-add, which only rounds less.
template <class D>
struct Square : Number<D> {
  hn::Vec<D> root;
};

template <class D>
inline Number<D> operator+(const Number<D>& sum, const Square<D>& square) {
  return {hn::MulAdd(square.root, square.root, sum.lanes)};
}

// A rule, with the measure's parameters broadcast to every lane.
template <class R, class D>
class VectorRule {
 public:
  using N = Number<D>;

  HWY_INLINE explicit VectorRule(const Numbers<hn::TFromD<D>>& numbers)
      : numbers_{N{hn::Set(D(), numbers[0])}, N{hn::Set(D(), numbers[1])}} {}

  template <class Distance>
  HWY_INLINE N operator()(N diagonal, N early, N late, const Distance& distance,
                          N early_gap = N::infinity(), N late_gap = N::infinity()) const {
    return R::cell(
        Cells<N, Distance>{diagonal, early, late, distance, numbers_, early_gap, late_gap});
  }
  [[nodiscard]] HWY_INLINE const Numbers<N>& numbers() const { return numbers_; }

 private:
  Numbers<N> numbers_;
};

}  // namespace timewarp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
