#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <limits>

#include "core/base/workspace.hpp"
#include "core/measures/grid.hpp"

// The Real RAM of Section 3 adds and compares without error. Every float is an integer times a
// power of two, so one scale turns all the numbers of a call into integers, which are as exact.
namespace timewarp::gold_sharir {

// The method accepts only measures with linear costs.
inline const LinearCosts& costs_of(const Grid& grid) { return *grid.measure().properties.linear; }

__extension__ using Int128 = __int128;

// The cost of one addition, for Workspace::check_interrupts.
template <class Int>
inline constexpr int64_t kWorkPerSum = sizeof(Int) / sizeof(int64_t);

// A finite number as mantissa * 2^exponent. The mantissa is odd, or zero.
struct Dyadic {
  explicit Dyadic(double value);

  bool negative = false;
  int64_t mantissa = 0;
  int exponent = 0;
};

// The integer x stands for x * 2^exponent.
struct Scale {
  int exponent;
  // Enough for every sum that the algorithm forms, with its sign.
  int bits;

  // The product must be one that find_scale allowed for.
  template <class Int>
  [[nodiscard]] Int product(std::initializer_list<Dyadic> factors) const {
    if (std::ranges::count(factors, 0, &Dyadic::mantissa) != 0) return 0;
    Int magnitude = 1;
    int shift = -exponent;
    bool negative = false;
    for (const Dyadic& factor : factors) {
      magnitude *= factor.mantissa;
      shift += factor.exponent;
      negative = negative != factor.negative;
    }
    magnitude <<= shift;
    return negative ? -magnitude : magnitude;
  }

  // To the nearest float8, ties to even.
  template <class Int>
  [[nodiscard]] double round(const Int& value) const {
    using Float = std::numeric_limits<double>;
    const Int magnitude = value < 0 ? -value : value;
    const int length = bit_length(magnitude);
    const int denormal_unit = Float::min_exponent - Float::digits;
    const int dropped = std::max({length - Float::digits, denormal_unit - exponent, 0});
    int64_t kept = dropped <= length ? static_cast<int64_t>(magnitude >> dropped) : 0;
    if (dropped > 0 && dropped <= length) {
      const Int rest = magnitude - (Int{kept} << dropped);
      const Int half = Int{1} << (dropped - 1);
      if (rest > half || (rest == half && kept % 2 != 0)) ++kept;
    }
    return std::ldexp(static_cast<double>(value < 0 ? -kept : kept), exponent + dropped);
  }

 private:
  template <class Int>
  [[nodiscard]] int bit_length(const Int& magnitude) const {
    int length = 0;
    for (auto step = static_cast<int>(std::bit_floor<unsigned>(bits)); step > 0; step /= 2) {
      if (length + step < bits && (magnitude >> (length + step - 1)) != 0) length += step;
    }
    return length;
  }
};

// Bits needed beyond Scale::bits: a constant box's sliding minima reach four times a path's cost.
inline constexpr int kSlidingMinimaBits = 2;

// No input within the limits of core/base/limits.hpp needs more.
inline constexpr int kMostBits = 3200;

Scale find_scale(const Grid& grid, Workspace& workspace);

}  // namespace timewarp::gold_sharir
