#pragma once

#include <algorithm>
#include <cmath>

#include "core/measures/sphere.hpp"

// Lower bounds of the metric haversine that need no trigonometry. docs/internals/proofs.md has the
// proof and the margin.
namespace timewarp {

// A box of longitudes and latitudes, in degrees.
struct PlaceBox {
  float west = HUGE_VALF;
  float east = -HUGE_VALF;
  float south = HUGE_VALF;
  float north = -HUGE_VALF;

  static PlaceBox of(const float* place) { return {place[0], place[0], place[1], place[1]}; }
  void add(const PlaceBox& other) {
    *this = {std::min(west, other.west), std::max(east, other.east), std::min(south, other.south),
             std::max(north, other.north)};
  }

  [[nodiscard]] double farthest_latitude() const { return std::max(-south, north); }
  // Any other box is left to the exact distance, which refuses a bad latitude.
  [[nodiscard]] bool is_in_range() const {
    return farthest_latitude() <= 90 && std::max(-west, east) <= 360;
  }
};

// Lower bounds of the distances between the places in two boxes that are in range.
class LeastDistances {
 public:
  LeastDistances(const PlaceBox& a, const PlaceBox& b)
      : least_cosine_product_(least_cosine(a) * least_cosine(b)) {}

  // At most the haversine of the angle between a place in a part of one box and a place in a part
  // of the other.
  [[nodiscard]] double haversine(const PlaceBox& one, const PlaceBox& other) const {
    const double direct = std::max(double{one.west} - other.east, double{other.west} - one.east);
    const double round_the_back =
        360 - std::max(double{one.east} - other.west, double{other.east} - one.west);
    const double across = least_half_sine(std::min(direct, round_the_back));
    const double up =
        least_half_sine(std::max(double{one.south} - other.north, double{other.south} - one.north));
    return up * up + least_cosine_product_ * across * across;
  }
  // The chord, less a millimetre for the rounding of this and of the metric.
  static double metres(double haversine) {
    return std::max(2 * sphere::kRadius * std::sqrt(haversine) - 1e-3, 0.0);
  }

 private:
  static constexpr double kRadiansInADegree = std::numbers::pi / 180;

  // At most the sine of half of a gap of up to 180 degrees, since x - x^3 / 6 <= sin x. Boxes that
  // overlap have a negative gap, which counts as 0.
  static double least_half_sine(double degrees) {
    const double x = std::max(degrees, 0.0) * (kRadiansInADegree / 2);
    return x - x * x * x * (1.0 / 6);
  }
  // Here x is seldom small, so this takes two more terms of the sine's series.
  static double least_cosine(const PlaceBox& box) {
    constexpr std::array kSine{1.0, -1.0 / 6, 1.0 / 120, -1.0 / 5040};
    const double x = (90 - box.farthest_latitude()) * kRadiansInADegree;
    return x * sphere::polynomial(kSine, x * x);
  }

  double least_cosine_product_;
};

inline double least_metres_between(const float* one_place, const float* other_place) {
  const PlaceBox one = PlaceBox::of(one_place);
  const PlaceBox other = PlaceBox::of(other_place);
  if (!one.is_in_range() || !other.is_in_range()) return 0;
  return LeastDistances::metres(LeastDistances(one, other).haversine(one, other));
}

}  // namespace timewarp
