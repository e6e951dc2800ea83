#pragma once

#include <cstdint>

#include "core/base/series.hpp"
#include "extension/server/call.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/array.h>
}

namespace timewarp::pg {

// An array's declared type does not vouch for its elements: warp_series_in is the server's
// array_in, which makes them of any type that its caller names. It reads only the array's fixed
// header.
void require_elements(const ArrayType* array, Oid element, const char* argument);

// Of a detoasted array, with no values. It refuses elements of another type, NULL elements and
// other shapes.
Series shape_of(const ArrayType* array, Oid element, const char* argument);

// A detoasted real[] as a validated series. `argument` names it in errors.
Series view_series(const ArrayType* array, const char* argument, Workspace& workspace);

// The same for a real[] in any stored form. The view lasts as long as the call.
Series read_real_series(Call& call, Datum datum, const char* argument);

// The same for an anyarray. It goes by the type that the elements have, and takes any numbers.
Series read_series(Call& call, Datum datum, const char* argument);

// A new real[] in the current memory context, for the caller to fill.
struct NewSeries {
  Datum datum;
  float* values;
};

// `one_point_a_row` makes the array two-dimensional, as several coordinates always do.
NewSeries make_series(int64_t length, int64_t coordinates, bool one_point_a_row = false);

}  // namespace timewarp::pg
