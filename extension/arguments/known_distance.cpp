#include "extension/arguments/known_distance.hpp"
#include "extension/arguments/plain_series.hpp"

namespace timewarp::pg {

KnownDistance* KnownDistance::offered = nullptr;

std::optional<Series> KnownDistance::series_at(Datum array) {
  const std::optional<Series> plain = offered != nullptr ? plain_series(array) : std::nullopt;
  if (!plain || plain->empty()) return std::nullopt;
  return plain->values == offered->a.values || plain->values == offered->b.values ? plain
                                                                                  : std::nullopt;
}

std::optional<double> KnownDistance::find(const Grid& grid) {
  if (offered == nullptr) return std::nullopt;
  const auto matches = [](const Series& a, const Series& b) {
    return are_identical(offered->a, a) && are_identical(offered->b, b);
  };
  if (!(matches(grid.a(), grid.b()) && *offered->comparison == grid.comparison()) &&
      !(matches(grid.b(), grid.a()) && *offered->comparison == grid.comparison().transposed()))
    return std::nullopt;
  offered->was_used = true;
  return offered->distance;
}

}  // namespace timewarp::pg
