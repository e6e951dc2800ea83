#include "core/aggregate/readings.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/limits.hpp"

namespace timewarp {

void add_reading(RowBuffer& buffer, std::string_view position, std::span<const double> point,
                 bool one_point_a_row) {
  const int64_t coordinates = std::ssize(point);
  if (coordinates > kMaxCoordinates) {
    throw Error(ErrorKind::kLimitExceeded,
                "argument \"value\" has %" PRId64 " coordinates, the limit is %" PRId64,
                coordinates, kMaxCoordinates);
  }
  std::array<float, kMaxCoordinates> narrowed;
  for (int64_t c = 0; c < coordinates; ++c)
    narrowed[c] = nearest_real(point[c], "argument \"value\"");
  buffer.add(position, {narrowed.data(), 1, coordinates}, one_point_a_row);
  const std::span<RoundingLoss> losses = buffer.losses_to_update(coordinates);
  for (int64_t c = 0; c < coordinates; ++c) losses[c].include(point[c], narrowed[c] - point[c]);
}

bool is_known(std::span<const double> point) {
  if (std::ranges::any_of(point, [](double value) { return std::isnan(value); })) return false;
  if (std::ranges::any_of(point, [](double value) { return std::isinf(value); })) {
    throw Error(ErrorKind::kInvalidParameter, "argument \"value\" is infinite")
        .with_hint("Drop such rows with a FILTER clause.");
  }
  return !point.empty();
}

void write_readings(const RowBuffer& buffer, float* out) {
  const Buffer<RowBuffer::Row> rows = buffer.sorted();
  int64_t written = 0;
  for (const RowBuffer::Row& row : rows.span()) {
    const Series values = row.points(1);
    for (const float value : std::span(values.values, values.length)) {
      if (!std::isfinite(value)) {
        throw bad_element_error(ErrorKind::kInvalidParameter,
                                std::isnan(value) ? "a NaN" : "an infinite", "value", written,
                                buffer.coordinates())
            .with_hint("Drop such rows, as in series_agg(at, %s < 'Infinity').",
                       buffer.one_point_a_row() ? "ARRAY[x, y]) FILTER (WHERE abs(x) + abs(y)"
                                                : "value) FILTER (WHERE abs(value)");
      }
      out[written++] = value;
      buffer.workspace().check_interrupts(4);
    }
  }
}

}  // namespace timewarp
