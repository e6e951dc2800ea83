#include "core/measures/comparison.hpp"

#include <algorithm>
#include <bit>
#include <cinttypes>
#include <cmath>
#include <utility>

#include "core/base/error.hpp"
#include "core/base/series.hpp"

namespace timewarp {
namespace {

size_t place_of_weight(const MeasureType& type) {
  return std::ranges::find(type.numbers, Parameter::Unit::kWeight, &Parameter::unit) -
         type.numbers.begin();
}

[[noreturn]] void refuse_together(const char* one, const char* other, const char* why) {
  throw Error(ErrorKind::kNotSupported, R"(option "%s" does not go with option "%s")", one, other)
      .with_hint("%s", why);
}

[[noreturn]] void refuse_other_weight() {
  refuse_together("step_pattern", "diagonal_weight", "A step pattern has its own weights.");
}

}  // namespace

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

int32_t parse_relax(double points) {
  if (points >= 0 && points == std::floor(points))
    return static_cast<int32_t>(std::min<double>(points, INT32_MAX));
  throw Error(ErrorKind::kInvalidParameter,
              "option \"relax\" must count whole points, 0 or more, not %.15g", points);
}

const char* PathRules::option_in_use() const {
  if (is_relaxed()) return "relax";
  return max_slope < kInfinity ? "max_slope" : "step_pattern";
}

void Comparison::constrain(Window& window) const {
  const auto [a_start, a_end, b_start, b_end] = paths.relax;
  window.last_start_row = std::min(int64_t{1} + a_start, window.rows);
  window.first_end_row = std::max<int64_t>(window.rows - a_end, 1);
  window.last_start = std::min(int64_t{1} + b_start, window.columns);
  window.first_end = std::max<int64_t>(window.columns - b_end, 1);
  window.max_slope = paths.max_slope;
}

Comparison Comparison::transposed() const {
  Comparison other = *this;
  std::swap(other.paths.relax[0], other.paths.relax[2]);
  std::swap(other.paths.relax[1], other.paths.relax[3]);
  if (paths.is_asymmetric()) {
    other.paths.step_pattern = paths.step_pattern == StepPattern::kAsymmetric
                                   ? StepPattern::kAsymmetricTransposed
                                   : StepPattern::kAsymmetric;
  }
  return other;
}

// A parallelogram or a symmetric pattern only removes paths, so dropping it cannot raise the
// distance. The asymmetric pattern adds paths that skip points, so no bound holds for it.
Comparison Comparison::bounding() const {
  if (is_its_own_bounding()) return *this;
  Comparison simpler{measure.bounding(), metric, radius, {.relax = paths.relax}, normalize};
  if (paths.is_asymmetric()) simpler.measure.properties = {};
  return simpler;
}

double Comparison::read_out(double value, int64_t n, int64_t m) const {
  if (!normalize) return measure.result(value, n, m);
  const int64_t points = (paths.step_pattern == StepPattern::kAsymmetricTransposed ? 0 : n) +
                         (paths.step_pattern == StepPattern::kAsymmetric ? 0 : m);
  return value / static_cast<double>(std::max<int64_t>(points, 1));
}

Comparison::Readout Comparison::readout(int64_t n, int64_t m) const {
  const auto points = static_cast<double>(n + m);
  const double shift = result(0, n, m);
  return {(result(points, n, m) - shift) / points, shift};
}

void refuse_option(const char* option, const MeasureType& type) {
  throw Error(ErrorKind::kNotSupported, "option \"%s\" does not apply to measure %s", option,
              type.name)
      .with_hint("%s", std::string_view(option) == "normalize"
                           ? "Its distance does not grow with the length."
                           : "It applies to dtw.");
}

void set_step_pattern(std::string_view text, const MeasureType& type, bool has_weight,
                      Parameters& parameters, PathRules& paths) {
  if (!type.takes_step_patterns) refuse_option("step_pattern", type);
  const auto [pattern, weight] = parse_step_pattern(text);
  double& given = parameters.numbers.at(place_of_weight(type));
  const bool is_default = pattern == StepPattern::kSymmetric1 && weight == 1;
  if (has_weight && given != weight && !is_default) refuse_other_weight();
  if (!is_default) given = weight;
  paths.step_pattern = pattern;
}

void normalize_by_matched_points(const MeasureType& type, PathRules& paths) {
  if (!type.takes_step_patterns) {
    throw Error(ErrorKind::kNotSupported, R"("normalize": "matched" does not apply to measure %s)",
                type.name)
        .with_hint(R"(It applies to dtw. Use "normalize": true.)");
  }
  if (paths.relax[0] != 0 || paths.relax[2] != 0) {
    throw Error(ErrorKind::kNotSupported,
                R"("normalize": "matched" does not go with an open start)")
        .with_hint(R"(Open only the ends, as in "relax": [0, 0, 0, 1000].)");
  }
  paths.normalizes_each_end = paths.is_relaxed();
}

void validate(const Comparison& comparison) {
  const auto& [measure, metric, radius, paths, normalize] = comparison;
  const MeasureType& type = measure.type();
  if (normalize && !type.grows_with_length) refuse_option("normalize", type);
  if (paths.is_relaxed() && !type.takes_step_patterns) refuse_option("relax", type);
  if (paths.step_pattern != StepPattern::kSymmetric1) {
    if (!type.takes_step_patterns) refuse_option("step_pattern", type);
    if (measure.parameters.numbers.at(place_of_weight(type)) !=
        diagonal_weight_of(paths.step_pattern))
      refuse_other_weight();
  }
  if (!(paths.max_slope >= 1)) {
    throw Error(ErrorKind::kInvalidParameter, "option \"max_slope\" must be 1 or more, not %g",
                paths.max_slope);
  }
  if (paths.max_slope < kInfinity) {
    require_option_magnitude(paths.max_slope, "max_slope");
    if (paths.is_relaxed()) {
      refuse_together("max_slope", "relax",
                      "The parallelogram pins both ends. Limit the slope with a step_pattern.");
    }
  }
  if (type.needs_univariate && metric.kind != MetricKind::kL1) {
    throw Error(ErrorKind::kNotSupported, "measure %s does not support metric %s", type.name,
                name(metric.kind))
        .with_hint("It is defined for l1 alone.");
  }
  if (metric.kind == MetricKind::kHaversine &&
      std::abs(measure.properties.gap_point.value_or(0)) > 90) {
    throw Error(ErrorKind::kInvalidParameter, "gap is a latitude past 90 degrees")
        .with_hint("Under haversine, gap is both the longitude and the latitude of a place.");
  }
}

bool Comparison::operator==(const Comparison& other) const {
  const auto same = [](std::span<const double> x, std::span<const double> y) {
    return std::ranges::equal(x, y, {}, std::bit_cast<uint64_t, double>,
                              std::bit_cast<uint64_t, double>);
  };
  return &measure.type() == &other.measure.type() && radius == other.radius &&
         paths == other.paths && normalize == other.normalize && metric.kind == other.metric.kind &&
         same(measure.parameters.numbers, other.measure.parameters.numbers) &&
         same(measure.parameters.vector, other.measure.parameters.vector) &&
         same(metric.facets, other.metric.facets);
}

void require_suitable(const Comparison& comparison, const Series& series, const char* argument) {
  if (series.empty()) return;
  if (comparison.metric.kind == MetricKind::kHaversine) require_places(series, argument);
  const int64_t coordinates = series.coordinates;
  if (comparison.measure.type().needs_univariate && coordinates != 1) {
    throw Error(ErrorKind::kNotSupported,
                "measure %s does not support points with several coordinates",
                comparison.measure.type().name)
        .with_hint("Compare each coordinate by itself, or use twe or erp.");
  }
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
      comparison.measure.parameters.vector.empty() && !comparison.measure.type().needs_univariate)
    return;
  require_suitable(comparison, a, a_name);
  require_suitable(comparison, b, b_name);
}

}  // namespace timewarp
