#include <algorithm>
#include <bit>
#include <cinttypes>

#include "extension/arguments/number_array.hpp"
#include "extension/arguments/series_array.hpp"

extern "C" {
#include <utils/builtins.h>
}

namespace timewarp::pg {
namespace {

void refuse_nulls(const ArrayType* array, const Series& series, const char* argument) {
  const auto* bitmap = reinterpret_cast<const uint8_t*>(ARR_NULLBITMAP(array));
  const uint8_t* end = bitmap + (series.value_count() + 7) / 8;
  const uint8_t* byte = std::find_if(bitmap, end, [](uint8_t bits) { return bits != 0xFF; });
  const int64_t index = (byte - bitmap) * 8 + (byte == end ? 0 : std::countr_one(*byte));
  if (index >= series.value_count()) return;
  throw bad_element_error(ErrorKind::kNullElement, "a NULL", argument, index, series.coordinates);
}

}  // namespace

void require_elements(const ArrayType* array, Oid element, const char* argument) {
  if (ARR_ELEMTYPE(array) == element) return;
  throw Error(ErrorKind::kInvalidParameter, "argument \"%s\" has elements that are not of type %s",
              argument, call_server([element] { return format_type_be(element); }))
      .with_hint("Make a series with a cast, not by calling warp_series_in.");
}

Series shape_of(const ArrayType* array, Oid element, const char* argument) {
  require_elements(array, element, argument);
  const int dimensions = ARR_NDIM(array);
  if (dimensions == 0) return {};
  if (dimensions > 2) {
    throw Error(ErrorKind::kBadShape, "argument \"%s\" has %d array dimensions, not 1 or 2",
                argument, dimensions)
        .with_hint("%s", kLayoutHint);
  }
  const Series series{nullptr, ARR_DIMS(array)[0], dimensions == 2 ? ARR_DIMS(array)[1] : 1};
  if (series.value_count() == 0) return {};
  if (ARR_HASNULL(array)) refuse_nulls(array, series, argument);
  return series;
}

Series view_series(const ArrayType* array, const char* argument, Workspace& workspace) {
  Series series = shape_of(array, FLOAT4OID, argument);
  if (series.empty()) return series;
  series.values = reinterpret_cast<const float*>(ARR_DATA_PTR(array));
  validate(series, argument, workspace);
  return series;
}

Series read_real_series(Call& call, Datum datum, const char* argument) {
  return view_series(reinterpret_cast<const ArrayType*>(call.detoast(datum)), argument,
                     call.workspace());
}

Series read_series(Call& call, Datum datum, const char* argument) {
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(datum));
  if (ARR_ELEMTYPE(array) != FLOAT4OID) {
    const ContextScope scope(call.context());
    array = round_to_real(call, array);
  }
  return view_series(array, argument, call.workspace());
}

NewSeries make_series(int64_t length, int64_t coordinates, bool one_point_a_row) {
  if (length * coordinates > static_cast<int64_t>(MaxArraySize)) {
    throw Error(ErrorKind::kLimitExceeded,
                "series would have %" PRId64 " elements, the limit of an array is %" PRId64,
                length * coordinates, static_cast<int64_t>(MaxArraySize));
  }
  int dimensions = one_point_a_row || coordinates > 1 ? 2 : 1;
  if (length == 0) dimensions = 0;
  const size_t header = ARR_OVERHEAD_NONULLS(dimensions);
  const size_t bytes = header + static_cast<size_t>(length * coordinates) * sizeof(float);
  auto* array = static_cast<ArrayType*>(call_server([bytes] { return palloc(bytes); }));
  memset(array, 0, header);
  SET_VARSIZE(array, bytes);
  array->ndim = dimensions;
  array->elemtype = FLOAT4OID;
  for (int d = 0; d < dimensions; ++d) {
    ARR_DIMS(array)[d] = static_cast<int>(d == 0 ? length : coordinates);
    ARR_LBOUND(array)[d] = 1;
  }
  return {PointerGetDatum(array), reinterpret_cast<float*>(ARR_DATA_PTR(array))};
}

}  // namespace timewarp::pg
