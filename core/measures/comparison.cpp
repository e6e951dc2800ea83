#include "core/measures/comparison.hpp"

#include <algorithm>
#include <bit>
#include <cinttypes>
#include <cmath>

#include "core/base/error.hpp"
#include "core/base/series.hpp"

namespace timewarp {

int64_t parse_radius(double radius) {
  if (radius >= static_cast<double>(kNoRadius)) return kNoRadius;
  if (radius >= 0 && radius == std::floor(radius)) return static_cast<int64_t>(radius);
  constexpr const char* kRule = "radius must be a whole number of points, 0 or more, or Infinity";
  if (!std::isfinite(radius)) {
    throw Error(ErrorKind::kInvalidParameter, "%s, not %s", kRule,
                radius < 0 ? "-Infinity" : "NaN");
  }
  Error error(ErrorKind::kInvalidParameter, "%s, not %.15g", kRule, radius);
  if (radius > 0 && radius < 1) {
    throw Error(error).with_hint("For a share of the length, use ceil(%.15g * length).", radius);
  }
  if (radius > 1) throw Error(error).with_hint("Round it, as in ceil(%.15g).", radius);
  throw Error(error);
}

bool Comparison::operator==(const Comparison& other) const {
  const auto same = [](std::span<const double> x, std::span<const double> y) {
    return std::ranges::equal(x, y, {}, std::bit_cast<uint64_t, double>,
                              std::bit_cast<uint64_t, double>);
  };
  return &measure.type() == &other.measure.type() && radius == other.radius &&
         metric.kind == other.metric.kind &&
         same(measure.parameters.numbers, other.measure.parameters.numbers) &&
         same(measure.parameters.vector, other.measure.parameters.vector) &&
         same(metric.facets, other.metric.facets);
}

void require_suitable(const Comparison& comparison, const Series& series, const char* argument) {
  if (series.empty()) return;
  if (comparison.metric.kind == MetricKind::kHaversine) require_places(series, argument);
  const int64_t coordinates = series.coordinates;
  const auto check = [coordinates](int64_t found, const char* option) {
    if (found == coordinates) return;
    throw Error(ErrorKind::kInvalidParameter,
                "different numbers of coordinates: %" PRId64 " in option \"%s\" and %" PRId64
                " in the points",
                found, option, coordinates)
        .with_hint("A vector in an option has a number for each coordinate. %s", kLayoutHint);
  };
  if (comparison.metric.facet_count != 0) check(comparison.metric.facet_coordinates(), "facets");
  const std::span<const double> vector = comparison.measure.parameters.vector;
  if (!vector.empty()) check(std::ssize(vector), comparison.measure.type().vector_option);
}

void require_comparable(const Series& a, const char* a_name, const Series& b, const char* b_name,
                        const Comparison& comparison) {
  if (a.coordinates != b.coordinates) require_same_coordinates(a, a_name, b, b_name);
  if (comparison.metric.facet_count == 0 && comparison.metric.has_boxes() &&
      comparison.measure.parameters.vector.empty())
    return;
  require_suitable(comparison, a, a_name);
  require_suitable(comparison, b, b_name);
}

}  // namespace timewarp
