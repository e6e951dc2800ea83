#pragma once

#include "extension/server/call.hpp"

extern "C" {
#include <utils/array.h>
}

// Arrays of other number types than real.
namespace timewarp::pg {

// Refuses all but smallint, int, bigint, real, float8 and numeric.
void require_number_type(Oid element);

// Takes any but a real[], and makes one of that shape in the current memory context, with the
// nearest real of each value. It warns if that blurs the signal. NULL, NaN and infinity stay, for
// the function that takes the series to refuse.
ArrayType* round_to_real(Call& call, const ArrayType* array);

}  // namespace timewarp::pg
