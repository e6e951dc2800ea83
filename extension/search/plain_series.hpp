#pragma once

#include <optional>

#include "extension/arguments/series.hpp"

namespace timewarp::pg {

// A real[] that can be read where it is, as a series whose values are not validated. It cannot
// fail: anything unusual is left for read_series.
inline std::optional<Series> plain_series(Datum datum) {
  const auto* array = reinterpret_cast<const ArrayType*>(DatumGetPointer(datum));
  if (VARATT_IS_EXTENDED(array) || ARR_HASNULL(array)) return std::nullopt;
  const int dimensions = ARR_NDIM(array);
  if (dimensions != 1 && dimensions != 2) return std::nullopt;
  return Series{reinterpret_cast<const float*>(ARR_DATA_PTR(array)), ARR_DIMS(array)[0],
                dimensions == 2 ? ARR_DIMS(array)[1] : 1};
}

}  // namespace timewarp::pg
