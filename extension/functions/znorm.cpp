#include "core/measures/znorm.hpp"

#include "extension/arguments/series.hpp"

namespace timewarp::pg {

TIMEWARP_FUNCTION(timewarp_znorm) {
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(PG_GETARG_DATUM(0)));
  const Series series = view_series(array, "series", call.workspace());
  const NewSeries result = make_series(series.length, series.coordinates, ARR_NDIM(array) == 2);
  znorm(series, result.values, call.workspace());
  return result.datum;
}

}  // namespace timewarp::pg
