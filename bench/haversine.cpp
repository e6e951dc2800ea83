// DTW between places, as one would write it with the C library's trigonometry.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

namespace {

struct Place {
  double longitude;
  double latitude;
  double cosine;
};

std::vector<Place> in_radians(const float* degrees, int64_t length) {
  constexpr double kRadian = std::numbers::pi / 180;
  std::vector<Place> places(length);
  for (Place& place : places) {
    place = {degrees[0] * kRadian, degrees[1] * kRadian, std::cos(degrees[1] * kRadian)};
    degrees += 2;
  }
  return places;
}

}  // namespace

extern "C" double haversine_dtw(const float* a, const float* b, int64_t length) {
  const std::vector<Place> columns = in_radians(b, length);
  std::vector<double> row(length, HUGE_VAL);
  double corner = 0;
  for (const Place& p : in_radians(a, length)) {
    double diagonal = corner;
    double left = corner = HUGE_VAL;
    for (int64_t j = 0; j < length; ++j) {
      const Place& q = columns[j];
      const double north = std::sin((q.latitude - p.latitude) / 2);
      const double east = std::sin((q.longitude - p.longitude) / 2);
      const double square = north * north + p.cosine * q.cosine * east * east;
      left = std::min({diagonal, row[j], left}) + 2 * 6371008.8 * std::asin(std::sqrt(square));
      diagonal = row[j];
      row[j] = left;
    }
  }
  return row.back();
}
