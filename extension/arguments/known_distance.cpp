#include <cstring>

#include "extension/arguments/known_distance.hpp"

namespace timewarp::pg {
namespace {

template <class T>
bool same_bits(std::span<const T> x, std::span<const T> y) {
  return x.size() == y.size() && (x.data() == y.data() || x.empty() ||
                                  std::memcmp(x.data(), y.data(), x.size_bytes()) == 0);
}

bool same_series(const Series& x, const Series& y) {
  return x.length == y.length && same_bits<float>({x.values, static_cast<size_t>(x.value_count())},
                                                  {y.values, static_cast<size_t>(y.value_count())});
}

bool same_comparison(const Comparison& x, const Comparison& y) {
  return x.measure.number() == y.measure.number() && x.radius == y.radius &&
         x.metric.kind == y.metric.kind &&
         same_bits<double>(x.measure.parameters.numbers, y.measure.parameters.numbers) &&
         same_bits(x.measure.parameters.vector, y.measure.parameters.vector) &&
         same_bits(x.metric.facets, y.metric.facets);
}

}  // namespace

KnownDistance* KnownDistance::offered = nullptr;

std::optional<double> KnownDistance::find(const Grid& grid) {
  if (offered == nullptr || !same_comparison(*offered->comparison, grid.comparison()))
    return std::nullopt;
  const auto matches = [](const Series& a, const Series& b) {
    return same_series(offered->a, a) && same_series(offered->b, b);
  };
  if (!matches(grid.a(), grid.b()) && !matches(grid.b(), grid.a())) return std::nullopt;
  offered->was_used = true;
  return offered->distance;
}

}  // namespace timewarp::pg
