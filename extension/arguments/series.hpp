#pragma once

#include <cstdint>

#include "core/base/series.hpp"
#include "extension/server/call.hpp"

extern "C" {
#include <utils/array.h>
}

namespace timewarp::pg {

// Of a detoasted array of any type, with no values. It refuses NULL elements and other shapes.
Series shape_of(const ArrayType* array, const char* argument);

// A detoasted real[] as a validated series. `argument` names it in errors.
Series view_series(const ArrayType* array, const char* argument, Workspace& workspace);

// The same for an array in any stored form, and of any number type. The view lasts as long as the
// call.
Series read_series(Call& call, Datum datum, const char* argument);

// A new real[] in the current memory context, for the caller to fill.
struct NewSeries {
  Datum datum;
  float* values;
};

// `one_point_a_row` makes the array two-dimensional, as several coordinates always do.
NewSeries make_series(int64_t length, int64_t coordinates, bool one_point_a_row = false);

}  // namespace timewarp::pg
