#include "core/aggregate/readings.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/aggregate/keys.hpp"
#include "core/base/limits.hpp"

namespace timewarp {

void add_reading(RowBuffer& buffer, std::string_view position, std::span<const double> point,
                 bool one_point_a_row, bool keeps_remainders) {
  const int64_t coordinates = std::ssize(point);
  if (coordinates > kMaxCoordinates) {
    throw Error(ErrorKind::kLimitExceeded,
                "argument \"value\" has %" PRId64 " coordinates, the limit is %" PRId64,
                coordinates, kMaxCoordinates);
  }
  std::array<float, 3 * kMaxCoordinates> narrowed;
  for (int64_t c = 0; c < coordinates; ++c) {
    narrowed[c] = nearest_real(point[c], "argument \"value\"");
    if (!keeps_remainders) continue;
    const double remainder = point[c] - narrowed[c];
    narrowed[coordinates + c] = static_cast<float>(remainder);
    narrowed[2 * coordinates + c] = static_cast<float>(remainder - narrowed[coordinates + c]);
  }
  buffer.add(position, {narrowed.data(), keeps_remainders ? 3 : 1, coordinates}, one_point_a_row);
  const std::span<RoundingLoss> losses = buffer.losses_to_update(coordinates);
  for (int64_t c = 0; c < coordinates; ++c) losses[c].include(point[c], narrowed[c] - point[c]);
}

bool write_readings(const RowBuffer& buffer, float* out) {
  const Buffer<RowBuffer::Row> rows = buffer.sorted();
  int64_t written = 0;
  RepeatCounter repeats;
  for (const RowBuffer::Row& row : rows.span()) {
    repeats.add(&row != rows.data() && is_same_key(row.key(), (&row - 1)->key()));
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
  return repeats.mostly_repeat();
}

}  // namespace timewarp
