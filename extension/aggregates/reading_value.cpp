#include "extension/aggregates/reading_value.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "extension/arguments/series_array.hpp"
#include "extension/server/warning.hpp"

namespace timewarp::pg {

void ReadingValue::read_point(Call& call, Datum datum) {
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(datum));
  require_elements(array, FLOAT8OID, "value");
  if (ARR_NDIM(array) != 1 || ARR_DIMS(array)[0] == 0) {
    throw Error(ErrorKind::kBadShape, "argument \"value\" must be a number or one point")
        .with_hint("A point is a one-dimensional array of its coordinates, as in ARRAY[x, y].");
  }
  const auto count = static_cast<size_t>(ARR_DIMS(array)[0]);
  const auto* stored = reinterpret_cast<const double*>(ARR_DATA_PTR(array));
  point_ = {stored, count};
  if (!ARR_HASNULL(array)) return;
  // An aggregate's transition function runs in a context that is reset after each row.
  auto* values = static_cast<double*>(
      ContextResource(CurrentMemoryContext).allocate(count * sizeof(double), alignof(double)));
  const auto* bitmap = reinterpret_cast<const uint8_t*>(ARR_NULLBITMAP(array));
  for (size_t c = 0; c < count; ++c) {
    const bool is_null = (bitmap[c / 8] >> c % 8 & 1) == 0;
    values[c] = is_null ? std::numeric_limits<double>::quiet_NaN() : *stored++;
    null_count_ += is_null ? 1 : 0;
  }
  point_ = {values, count};
}

int64_t ReadingValue::missing_count() const {
  return std::ranges::count_if(point_, [](double value) {
    if (!std::isinf(value)) return std::isnan(value);
    throw Error(ErrorKind::kInvalidParameter, "argument \"value\" is infinite")
        .with_hint("Drop such rows with a FILTER clause.");
  });
}

void ReadingValue::warn_if_partial(int64_t missing) const {
  if (missing < std::ssize(point_)) warn(Warning::kPartialReading);
}

}  // namespace timewarp::pg
