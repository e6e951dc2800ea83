#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

// The metrics haversine and cosine both map points onto a sphere, and derive the distance from the
// chord between them. A chord loses no digits for near points, and is exactly 0 for equal ones.
//
// The C library's trigonometry differs among machines in the last bit. These polynomials use only
// operations that IEEE 754 defines exactly, and the kernels repeat them in the same order.
namespace timewarp::sphere {

// The mean radius of the Earth, in metres.
inline constexpr double kRadius = 6371008.8;

template <size_t kCount>
double polynomial(const std::array<double, kCount>& coefficients, double x) {
  double sum = coefficients.back();
  for (size_t k = kCount - 1; k-- > 0;) sum = sum * x + coefficients[k];
  return sum;
}

// Taylor's series: (-1)^k / (2k + first)!
constexpr std::array<double, 9> alternating_series(int first) {
  std::array<double, 9> terms{1};
  for (int k = 1; k < std::ssize(terms); ++k)
    terms[k] = -terms[k - 1] / ((2 * k + first - 1) * (2 * k + first));
  return terms;
}

struct Direction {
  double cosine;
  double sine;
};

// Reduces the angle by multiples of 90 degrees first, which is exact.
inline Direction direction_of(double degrees) {
  constexpr auto kCosine = alternating_series(0);
  constexpr auto kSine = alternating_series(1);
  if (std::abs(degrees) > 360) degrees = std::fmod(degrees, 360);
  const int quarters = static_cast<int>((degrees + 405) / 90) - 4;
  const double x = (degrees - 90 * quarters) * (std::numbers::pi / 180);
  const double cosine = polynomial(kCosine, x * x);
  const double sine = x * polynomial(kSine, x * x);
  const Direction rotated =
      (quarters & 1) != 0 ? Direction{-sine, cosine} : Direction{cosine, sine};
  return (quarters & 2) != 0 ? Direction{-rotated.cosine, -rotated.sine} : rotated;
}

// On a sphere of diameter 1, where a chord is the sine of half its angle.
inline std::array<double, 3> place_of(double longitude, double latitude) {
  const Direction around = direction_of(longitude);
  const Direction up = direction_of(latitude);
  return {up.cosine * around.cosine / 2, up.cosine * around.sine / 2, up.sine / 2};
}

// asin(s) = s + s * z * P(z), with z = s * s. The first P is Taylor's, for places within 200 km.
// The second interpolates at 12 Chebyshev nodes, and errs by under 2^-53 of the result.
inline constexpr double kNearChord = 0x1p-12;
inline constexpr std::array kNearArcsine{1.0 / 6, 3.0 / 40, 15.0 / 336, 105.0 / 3456};
inline constexpr double kMiddlingChord = 0.25;
inline constexpr std::array kArcsine{
    0.1666666666666665,   0.07500000000020764,  0.044642857103423646,  0.03038194736709848,
    0.02237204763174451,  0.017355259955786323, 0.013929652902326633,  0.011875494382636924,
    0.007802949477353317, 0.016035514349148825, -0.010749050339697811, 0.028169218060881417};

template <size_t kCount>
double arcsine(const std::array<double, kCount>& coefficients, double square) {
  const double sine = std::sqrt(square);
  return sine + sine * square * polynomial(coefficients, square);
}

// The great-circle distance, from the squared chord between two results of place_of.
inline double metres(double square) {
  if (square < kNearChord) return 2 * kRadius * arcsine(kNearArcsine, square);
  if (square <= kMiddlingChord) return 2 * kRadius * arcsine(kArcsine, square);
  const double rest = (1 - std::sqrt(std::min(square, 1.0))) / 2;
  return 2 * kRadius * (std::numbers::pi / 2 - 2 * arcsine(kArcsine, rest));
}

// A point as a unit vector with one extra coordinate. That is kAway for the zero vector and 0 for
// all others, so the zero vector is recognised by a chord longer than any on the sphere.
template <class Point>
class UnitVector {
 public:
  static constexpr double kAway = 4;

  UnitVector(Point point, int64_t coordinates) : point_(point), coordinates_(coordinates) {
    for (int64_t c = 0; c < coordinates; ++c) length_ += double{point[c]} * point[c];
    length_ = std::sqrt(length_);
  }

  double operator[](int64_t c) const {
    if (c == coordinates_) return length_ == 0 ? kAway : 0;
    return length_ == 0 ? 0 : point_[c] / length_;
  }

 private:
  Point point_;
  int64_t coordinates_;
  double length_ = 0;
};

inline constexpr double kBeyondAnyChord = 8;

// The UnitVectors of parallel points differ by rounding, but their squared chord is under this.
inline constexpr double kRoundingChord = 0x1p-78;

// Whether two UnitVectors with such a chord come from parallel points. It is exact: rounding moves
// the ratio of two cross products by under 2^-50, and for float4 points that are not parallel, some
// ratio differs from 1 by 2^-48 or more.
template <class U, class V>
bool are_parallel(const U& u, const V& v, int64_t coordinates) {
  int64_t pivot = 0;
  while (pivot + 1 < coordinates && u[pivot] == 0) ++pivot;
  for (int64_t c = 0; c < coordinates; ++c) {
    const double product = u[c] * v[pivot];
    if (std::abs(product - u[pivot] * v[c]) > 0x1p-50 * std::abs(product)) return false;
  }
  return true;
}

// The cosine distance, from the squared chord between two UnitVectors.
inline double one_minus_cosine(double square) {
  return square > kBeyondAnyChord ? 1 : std::min(square * 0.5, 2.0);
}

}  // namespace timewarp::sphere
