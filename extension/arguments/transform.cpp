#include "extension/arguments/transform.hpp"
#include "core/measures/derivative.hpp"
#include "core/measures/znorm.hpp"
#include "extension/arguments/number_array.hpp"
#include "extension/arguments/series_array.hpp"

namespace timewarp::pg {
namespace {

Datum transform_reals(Call& call, const ArrayType* array,
                      void (*write)(const Series&, float*, Workspace&)) {
  const Series series = view_series(array, "series", call.workspace());
  const NewSeries result = make_series(series.length, series.coordinates, ARR_NDIM(array) == 2);
  write(series, result.values, call.workspace());
  return result.datum;
}

Datum znorm_float8(Call& call, const ArrayType* array) {
  require_elements(array, FLOAT8OID, "series");
  const auto [values, shape] = read_wide_series(call, array, "series");
  const NewSeries result = make_series(shape.length, shape.coordinates, ARR_NDIM(array) == 2);
  znorm(values, shape.length, shape.coordinates, result.values, call.workspace());
  return result.datum;
}

}  // namespace

Transformed apply_transform(Call& call, Transform transform, Datum array) {
  const auto* given = reinterpret_cast<const ArrayType*>(call.detoast(array));
  switch (transform) {
    case Transform::kZnorm:
      return {transform_reals(call, given, znorm)};
    case Transform::kZnormFloat8:
      return {znorm_float8(call, given)};
    case Transform::kDerivative:
      return {transform_reals(call, given, derivative)};
    case Transform::kRound:
      break;
  }
  const RoundedArray rounded = round_quietly(call, given);
  return {PointerGetDatum(rounded.array), rounded.is_blurred};
}

}  // namespace timewarp::pg
