#pragma once

#include <cstdint>

#include "core/base/series.hpp"
#include "extension/server/call.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/array.h>
}

namespace timewarp::pg {

// Throws unless the array's elements have type `element`. The declared SQL type does not guarantee
// that: in the catalog of 1.1, warp_series_in is the server's array_in, which builds elements of
// any type that its caller names. This function reads only the array's fixed header.
void require_elements(const ArrayType* array, Oid element, const char* argument);

// The length and the number of coordinates of a detoasted array, as a Series whose `values` is
// null. Throws for elements of another type, NULL elements, or more than two dimensions.
Series shape_of(const ArrayType* array, Oid element, const char* argument);

// A detoasted real[] as a validated series. `argument` names it in errors.
Series view_series(const ArrayType* array, const char* argument, Workspace& workspace);

// The same for a real[] in any stored form. The view lasts as long as the call.
Series read_real_series(Call& call, Datum datum, const char* argument);

// The same for an array of any number type, which is rounded to real. It uses the element type in
// the array's header, not the declared type.
Series read_series(Call& call, Datum datum, const char* argument);

// A new real[] in the current memory context, for the caller to fill.
struct NewSeries {
  Datum datum;
  float* values;
};

// The array is two-dimensional, with a row for each point, if the series is multivariate or
// `one_point_a_row` is set.
NewSeries make_series(int64_t length, int64_t coordinates, bool one_point_a_row = false);

}  // namespace timewarp::pg
