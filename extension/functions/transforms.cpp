// znorm and series_derivative.

#include <algorithm>
#include <cmath>

#include "core/measures/derivative.hpp"
#include "core/measures/znorm.hpp"
#include "extension/arguments/series.hpp"

namespace timewarp::pg {
namespace {

Datum transform(Call& call, Datum datum, void (*write)(const Series&, float*, Workspace&)) {
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(datum));
  const Series series = view_series(array, "series", call.workspace());
  const NewSeries result = make_series(series.length, series.coordinates, ARR_NDIM(array) == 2);
  write(series, result.values, call.workspace());
  return result.datum;
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_znorm) { return transform(call, PG_GETARG_DATUM(0), znorm); }

TIMEWARP_FUNCTION(timewarp_series_derivative) {
  return transform(call, PG_GETARG_DATUM(0), derivative);
}

TIMEWARP_FUNCTION(timewarp_znorm_float8) {
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(PG_GETARG_DATUM(0)));
  Series shape = shape_of(array, FLOAT8OID, "series");
  const auto* values = reinterpret_cast<const double*>(ARR_DATA_PTR(array));
  const NewSeries result = make_series(shape.length, shape.coordinates, ARR_NDIM(array) == 2);
  // The result first stands in for the argument, with the same elements that are not finite.
  in_pieces(shape.value_count(), call.workspace(), [&](int64_t first, int64_t count) {
    std::transform(values + first, values + first + count, result.values + first, [](double value) {
      return std::isfinite(value) ? 0 : static_cast<float>(value);
    });
  });
  shape.values = result.values;
  validate(shape, "series", call.workspace());
  znorm(values, shape.length, shape.coordinates, result.values, call.workspace());
  return result.datum;
}

}  // namespace timewarp::pg
