#pragma once

#include "extension/server/call.hpp"

extern "C" {
#include <utils/array.h>
}

// Arrays of other number types than real.
namespace timewarp::pg {

// Refuses all but smallint, int, bigint, real, float8 and numeric.
void require_number_type(Oid element);

// Makes a real[] of the same shape in the current memory context, with the nearest real of each
// value. It goes by the type that the elements have, and warns if rounding blurs the signal. NULL,
// NaN and infinity stay, for the function that takes the series to refuse.
ArrayType* round_to_real(Call& call, const ArrayType* array);

struct RoundedArray {
  ArrayType* array;
  bool is_blurred;
};

// The same, but it leaves the warning to its caller.
RoundedArray round_quietly(Call& call, const ArrayType* array);

}  // namespace timewarp::pg
