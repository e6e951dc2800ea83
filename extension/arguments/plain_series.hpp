#pragma once

#include <optional>

#include "extension/arguments/series_array.hpp"

namespace timewarp::pg {

// Views a real[] in place, without validating its values. It never throws: it returns nothing for
// an array that needs detoasting, has a NULL bitmap, or has another element type or shape. The
// caller then falls back to view_series.
inline std::optional<Series> plain_series(Datum datum) {
  const auto* array = reinterpret_cast<const ArrayType*>(DatumGetPointer(datum));
  if (VARATT_IS_EXTENDED(array) || ARR_HASNULL(array) || ARR_ELEMTYPE(array) != FLOAT4OID)
    return std::nullopt;
  const int dimensions = ARR_NDIM(array);
  if (dimensions != 1 && dimensions != 2) return std::nullopt;
  return Series{reinterpret_cast<const float*>(ARR_DATA_PTR(array)), ARR_DIMS(array)[0],
                dimensions == 2 ? ARR_DIMS(array)[1] : 1};
}

// Prefetches the memory just before `series`, where the next row of a scan probably is: a heap page
// is filled from its end backwards, which the hardware prefetcher does not predict. If the series
// is not in a heap page, the guess is wrong but harmless, since a prefetch never faults. This must
// be inlined, or GCC treats it as a function with no effect and drops the call.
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
