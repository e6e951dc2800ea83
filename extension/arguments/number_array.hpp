#pragma once

#include "core/base/series.hpp"
#include "extension/server/call.hpp"

extern "C" {
#include <utils/array.h>
}

// Converts arrays of other number types to real[].
namespace timewarp::pg {

// Refuses all but smallint, int, bigint, real, float8 and numeric.
void require_number_type(Oid element);

// Makes a real[] of the same shape in the current memory context, with each value rounded to the
// nearest real. It uses the element type in the array's header, not the declared type, and warns if
// rounding moves a value by more than 1% of the range. NULL, NaN and infinity are kept, so that the
// function that takes the series can reject them.
ArrayType* round_to_real(Call& call, const ArrayType* array);

// A validated series in float8, for the functions that transform it before they round. `shape` has
// no values.
struct WideSeries {
  const double* values;
  Series shape;
};
// Takes a detoasted array of any number type. The view lasts as long as the call.
WideSeries read_wide_series(Call& call, const ArrayType* array, const char* argument);

struct RoundedArray {
  ArrayType* array;
  bool is_blurred;
};

// Like round_to_real, but sets `is_blurred` instead of warning.
RoundedArray round_quietly(Call& call, const ArrayType* array);

}  // namespace timewarp::pg
