#include "core/measures/metric.hpp"

#include <array>

#include "core/base/buffer.hpp"
#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/base/names.hpp"

namespace timewarp {
namespace {

constexpr std::array<const char*, kMetricCount> kMetricNames{
    "l1", "l2", "linf", "sqeuclidean", "polyhedral", "haversine", "cosine"};
constexpr std::array kOtherNames{"manhattan", "cityblock", "euclidean", "chebyshev"};
constexpr std::array kOtherKinds{MetricKind::kL1, MetricKind::kL1, MetricKind::kL2,
                                 MetricKind::kLinf};

template <uint64_t kPrime>
uint64_t residue(double value) {
  int exponent = 0;
  const double fraction = std::frexp(std::abs(value), &exponent);
  uint64_t result = static_cast<uint64_t>(std::ldexp(fraction, 53)) % kPrime;
  // All values are scaled by one power of two, which makes them integers and keeps the rank.
  constexpr int kScale = 1075;
  uint64_t square = 2;
  for (int power = exponent + kScale; power != 0; power /= 2, square = square * square % kPrime) {
    if (power % 2 != 0) result = result * square % kPrime;
  }
  return value < 0 ? (kPrime - result) % kPrime : result;
}

// Full rank modulo a prime proves full rank, with none of the tolerance that floats would need.
template <uint64_t kPrime>
bool spans_modulo(const Metric& metric, Workspace& workspace) {
  const int64_t rows = metric.facet_count;
  const int64_t columns = metric.facet_coordinates();
  Buffer<uint64_t> matrix(rows * columns, workspace);
  for (int64_t i = 0; i < matrix.size(); ++i) {
    matrix[i] = residue<kPrime>(metric.facets[i]);
    workspace.check_interrupts(16);
  }
  const auto row = [&](int64_t r) { return matrix.data() + r * columns; };
  for (int64_t c = 0; c < columns; ++c) {
    int64_t pivot = c;
    while (pivot < rows && row(pivot)[c] == 0) ++pivot;
    if (pivot >= rows) return false;
    if (pivot != c) std::swap_ranges(row(c), row(c + 1), row(pivot));
    for (int64_t r = c + 1; r < rows; ++r) {
      const uint64_t factor = kPrime - row(r)[c];
      for (int64_t k = c; k < columns; ++k) {
        row(r)[k] = (row(r)[k] * row(c)[c] + row(c)[k] * factor) % kPrime;
      }
      workspace.check_interrupts(columns);
    }
  }
  return true;
}

}  // namespace

const char* name(MetricKind kind) { return kMetricNames.at(static_cast<size_t>(kind)); }

MetricKind parse_metric(std::string_view text) {
  if (const auto index = find_name(kMetricNames, text)) return static_cast<MetricKind>(*index);
  if (const auto index = find_name(kOtherNames, text)) return kOtherKinds.at(*index);
  throw Error(ErrorKind::kInvalidParameter, "unknown metric \"%.*s\"", quoted_length(text),
              text.data())
      .with_hint(
          "Accepted metrics are l1 (manhattan, cityblock), l2 (euclidean), linf (chebyshev), "
          "sqeuclidean, polyhedral, haversine and cosine.");
}

void Metric::write_channels(const float* point, int64_t coordinates, double* out,
                            int64_t stride) const {
  const auto write = [&](const auto& values) {
    for (int64_t c = 0; c < channels(coordinates); ++c) out[c * stride] = values[c];
  };
  if (kind == MetricKind::kHaversine) return write(sphere::place_of(point[0], point[1]));
  if (kind == MetricKind::kCosine) return write(sphere::UnitVector(point, coordinates));
  write(point);
}

void require_places(const Series& series, const char* argument) {
  constexpr const char* kOrder =
      "A point is {longitude, latitude} in degrees, in that order, as in "
      "{{-0.13,51.5},{2.35,48.9}}.";
  if (!series.empty() && series.coordinates != 2) {
    throw Error(ErrorKind::kBadShape,
                "metric haversine needs 2 coordinates, and points of \"%s\" have %" PRId64,
                argument, series.coordinates)
        .with_hint("%s", kOrder);
  }
  // Every Grid checks its places, so first make a pass with no branch, which the compiler
  // vectorises.
  int32_t any_is_past = 0;
  for (int64_t k = 0; series.values != nullptr && k < series.length; ++k)
    any_is_past |= std::abs(series.values[2 * k + 1]) <= 90 ? 0 : 1;
  for (int64_t k = 0; any_is_past != 0 && k < series.length; ++k) {
    if (std::abs(series.point(k)[1]) <= 90) continue;
    throw Error(ErrorKind::kInvalidParameter,
                "argument \"%s\" has a latitude past 90 degrees at position %" PRId64, argument,
                k + 1)
        .with_hint("%s", kOrder);
  }
}

void validate(const Metric& metric, Workspace& workspace) {
  if (metric.kind != MetricKind::kPolyhedral) {
    if (metric.facet_count == 0) return;
    throw Error(ErrorKind::kInvalidParameter, "option \"facets\" does not apply to metric %s",
                name(metric.kind))
        .with_hint("It is accepted with metric => 'polyhedral'.");
  }
  if (metric.facet_count == 0) {
    throw Error(ErrorKind::kInvalidParameter, "metric polyhedral needs the option \"facets\"")
        .with_hint(R"(For example, options => '{"facets": [[1,0],[0,1],[1,1]]}'.)");
  }
  require_facet_count(metric.facet_count);
  for (const double value : metric.facets) require_option_magnitude(value, "facets");
  // Valid facets are wrongly refused only if all three primes divide every maximal minor.
  if (metric.facets.empty() || metric.facet_count < metric.facet_coordinates() ||
      !(spans_modulo<2038074743>(metric, workspace) ||
        spans_modulo<1824261409>(metric, workspace) ||
        spans_modulo<1611623773>(metric, workspace))) {
    throw Error(ErrorKind::kInvalidParameter, "facets do not span the space")
        .with_hint("Give as many independent facets as a point has coordinates.");
  }
}

}  // namespace timewarp
