#pragma once

#include <cstdint>

#include "core/base/series.hpp"
#include "extension/server/call.hpp"

extern "C" {
#include <utils/array.h>
}

namespace timewarp::pg {

// A detoasted real[] as a validated series. `argument` names it in errors.
Series view_series(const ArrayType* array, const char* argument, Workspace& workspace);

// The same for a real[] in any stored form. The view lasts as long as the call.
inline Series read_series(Call& call, Datum datum, const char* argument) {
  return view_series(reinterpret_cast<const ArrayType*>(call.detoast(datum)), argument,
                     call.workspace());
}

// A new real[] in the current memory context, for the caller to fill.
struct NewSeries {
  Datum datum;
  float* values;
};

// `one_point_a_row` makes the array two-dimensional, as several coordinates always do.
NewSeries make_series(int64_t length, int64_t coordinates, bool one_point_a_row = false);

}  // namespace timewarp::pg
