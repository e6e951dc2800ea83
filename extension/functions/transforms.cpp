// znorm and series_derivative.

#include "extension/arguments/transform.hpp"

namespace timewarp::pg {

TIMEWARP_FUNCTION(timewarp_znorm) {
  return apply_transform(call, Transform::kZnorm, PG_GETARG_DATUM(0)).array;
}

TIMEWARP_FUNCTION(timewarp_znorm_float8) {
  return apply_transform(call, Transform::kZnormFloat8, PG_GETARG_DATUM(0)).array;
}

TIMEWARP_FUNCTION(timewarp_series_derivative) {
  return apply_transform(call, Transform::kDerivative, PG_GETARG_DATUM(0)).array;
}

}  // namespace timewarp::pg
