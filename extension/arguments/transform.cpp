#include <algorithm>
#include <cmath>

#include "core/measures/derivative.hpp"
#include "core/measures/znorm.hpp"
#include "extension/arguments/number_array.hpp"
#include "extension/arguments/series_array.hpp"
#include "extension/arguments/transform.hpp"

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
  Series shape = shape_of(array, FLOAT8OID, "series");
  const auto* values = reinterpret_cast<const double*>(ARR_DATA_PTR(array));
  const NewSeries result = make_series(shape.length, shape.coordinates, ARR_NDIM(array) == 2);
  // `validate` takes only reals. So first fill the result with a stand-in for the argument, which
  // has its NaNs and infinities at the same positions and 0 elsewhere, and validate that.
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
