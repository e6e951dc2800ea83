// series_scale, for real[] and for the companion's arrays of other number types.

#include <algorithm>
#include <cinttypes>

#include "core/measures/scale.hpp"
#include "extension/arguments/number_array.hpp"
#include "extension/arguments/series_array.hpp"

namespace timewarp::pg {
namespace {

// A float8[] with a finite number for each coordinate of the series.
std::span<const double> read_for_each_coordinate(Call& call, Datum datum, const char* argument,
                                                 const Series& series) {
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(datum));
  const Series shape = shape_of(array, FLOAT8OID, argument);
  if (ARR_NDIM(array) > 1 || (!series.empty() && shape.length != series.coordinates)) {
    throw Error(ErrorKind::kBadShape,
                "argument \"%s\" must list one number for each of %" PRId64 " coordinates",
                argument, series.coordinates)
        .with_hint("The fields of series_stats have that form. %s", kLayoutHint);
  }
  const std::span numbers(reinterpret_cast<const double*>(ARR_DATA_PTR(array)), shape.length);
  if (!std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); }))
    throw Error(ErrorKind::kInvalidParameter, "argument \"%s\" must be finite", argument);
  return numbers;
}

template <class T>
Datum return_scaled(FunctionCallInfo fcinfo, Call& call, const T* values, const Series& shape,
                    bool one_point_a_row) {
  const auto centers = read_for_each_coordinate(call, PG_GETARG_DATUM(1), "center", shape);
  const auto spreads = read_for_each_coordinate(call, PG_GETARG_DATUM(2), "spread", shape);
  const NewSeries result = make_series(shape.length, shape.coordinates, one_point_a_row);
  scale_series(values, shape.length, centers, spreads, result.values, call.workspace());
  return result.datum;
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_series_scale) {
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(PG_GETARG_DATUM(0)));
  const Series series = view_series(array, "series", call.workspace());
  return return_scaled(fcinfo, call, series.values, series, ARR_NDIM(array) == 2);
}

TIMEWARP_FUNCTION(timewarp_series_scale_wide) {
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(PG_GETARG_DATUM(0)));
  const WideSeries series = read_wide_series(call, array, "series");
  return return_scaled(fcinfo, call, series.values, series.shape, ARR_NDIM(array) == 2);
}

}  // namespace timewarp::pg
