#pragma once

#include <bit>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

namespace timewarp::test {

// An exact rational of any size. Floats have powers of two for denominators, and so have their sums
// and products, which spares the greatest common divisors. Inlined, Boost is slow to compile.
class Rational {
 public:
  Rational() = default;
  [[gnu::noinline]] explicit Rational(double value) {
    numerator_ = static_cast<int64_t>(std::ldexp(std::frexp(value, &power_), 53));
    power_ -= 53;
  }

  [[gnu::noinline]] friend Rational operator+(Rational x, Rational y) {
    if (x.power_ > y.power_) std::swap(x, y);
    x.numerator_ += y.numerator_ * (Integer(1) << (y.power_ - x.power_));
    return x;
  }
  [[gnu::noinline]] friend Rational operator*(Rational x, const Rational& y) {
    x.numerator_ *= y.numerator_;
    x.power_ += y.power_;
    return x;
  }
  [[gnu::noinline]] Rational operator-() const {
    Rational negated = *this;
    negated.numerator_ = -numerator_;
    return negated;
  }
  [[gnu::noinline]] friend Rational operator-(const Rational& x, const Rational& y) {
    return x + -y;
  }
  [[gnu::noinline]] friend bool operator<(const Rational& x, const Rational& y) {
    return (x - y).numerator_ < 0;
  }
  [[gnu::noinline]] friend bool operator==(const Rational& x, const Rational& y) {
    return (x - y).numerator_ == 0;
  }
  [[nodiscard]] Rational magnitude() const { return numerator_ < 0 ? -*this : *this; }

  // Whether no float8 is nearer, and none as near is even. Infinity stands in for 2^1024.
  [[nodiscard]] bool rounds_to(double value) const {
    const auto error = [this](double candidate) {
      const double half = std::copysign(0x1p1023, candidate);
      const Rational exact =
          std::isinf(candidate) ? Rational(half) + Rational(half) : Rational(candidate);
      return (*this - exact).magnitude();
    };
    const auto beats = [&](double toward) {
      const double neighbour = std::nextafter(value, toward);
      const bool even = std::bit_cast<uint64_t>(value) % 2 == 0;
      return error(value) < error(neighbour) || (even && error(value) == error(neighbour));
    };
    return beats(std::numeric_limits<double>::infinity()) &&
           beats(-std::numeric_limits<double>::infinity());
  }

 private:
  using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                                boost::multiprecision::et_off>;

  // The value is numerator_ * 2^power_.
  Integer numerator_;
  int power_ = 0;
};

}  // namespace timewarp::test
