#include "core/aggregate/readings.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/base/limits.hpp"

namespace timewarp {
namespace {

float narrow(double value) {
  // One NaN for all, so that its sign cannot decide its place among ties.
  if (std::isnan(value)) return std::numeric_limits<float>::quiet_NaN();
  const auto narrowed = static_cast<float>(value);
  if (std::isinf(narrowed) && !std::isinf(value)) {
    throw Error(ErrorKind::kOutOfRange, "argument \"value\" is out of range for type real")
        .with_hint("A series holds magnitudes up to 3.4e38. Scale the values down first.");
  }
  return narrowed;
}

}  // namespace

void add_reading(Bag& bag, std::string_view position, std::span<const double> point,
                 bool one_point_a_row) {
  const int64_t coordinates = std::ssize(point);
  if (coordinates > kMaxCoordinates) {
    throw Error(ErrorKind::kLimitExceeded,
                "argument \"value\" has %" PRId64 " coordinates, the limit is %" PRId64,
                coordinates, kMaxCoordinates);
  }
  std::array<float, kMaxCoordinates> narrowed;
  std::ranges::transform(point, narrowed.begin(), narrow);
  bag.add(position, {narrowed.data(), 1, coordinates}, one_point_a_row);
}

void write_readings(const Bag& bag, float* out) {
  const Buffer<Bag::Row> rows = bag.sorted();
  int64_t written = 0;
  for (const Bag::Row& row : rows.span()) {
    const Series values = row.points(1);
    for (const float value : std::span(values.values, values.length)) {
      if (!std::isfinite(value)) {
        throw bad_element_error(ErrorKind::kInvalidParameter,
                                std::isnan(value) ? "a NaN" : "an infinite", "value", written,
                                bag.coordinates())
            .with_hint("Drop such rows, as in series_agg(at, %s < 'Infinity').",
                       bag.one_point_a_row() ? "ARRAY[x, y]) FILTER (WHERE abs(x) + abs(y)"
                                             : "value) FILTER (WHERE abs(value)");
      }
      out[written++] = value;
      bag.workspace().spend(4);
    }
  }
}

}  // namespace timewarp
