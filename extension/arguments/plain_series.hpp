#pragma once

#include <optional>

#include "extension/arguments/series_array.hpp"

namespace timewarp::pg {

// A real[] that can be read where it is, as a series whose values are not validated. It cannot
// fail: anything unusual is left for view_series.
inline std::optional<Series> plain_series(Datum datum) {
  const auto* array = reinterpret_cast<const ArrayType*>(DatumGetPointer(datum));
  if (VARATT_IS_EXTENDED(array) || ARR_HASNULL(array) || ARR_ELEMTYPE(array) != FLOAT4OID)
    return std::nullopt;
  const int dimensions = ARR_NDIM(array);
  if (dimensions != 1 && dimensions != 2) return std::nullopt;
  return Series{reinterpret_cast<const float*>(ARR_DATA_PTR(array)), ARR_DIMS(array)[0],
                dimensions == 2 ? ARR_DIMS(array)[1] : 1};
}

// A page holds its rows from the end backwards, which the processor does not foresee. Elsewhere the
// guess is wrong but harmless, since a prefetch never faults. Unless it is inlined, GCC takes it
// for a function with no effect, and drops the call.
[[gnu::always_inline]] inline void prefetch_next_row(const Series& series) {
  constexpr uintptr_t kLine = 64;
  constexpr int kSecondLevelCache = 2;
  const uintptr_t end = reinterpret_cast<uintptr_t>(series.values) - kLine;
  for (uintptr_t at = end - series.value_count() * sizeof(float) - kLine; at < end; at += kLine) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie outside any object
    __builtin_prefetch(reinterpret_cast<const void*>(at), 0, kSecondLevelCache);
  }
}

}  // namespace timewarp::pg
