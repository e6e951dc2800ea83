#pragma once

#include <cstdint>

#include "extension/server/call.hpp"

namespace timewarp::pg {

// The SQL functions that make a real[] of one array. A plan node applies them itself, so that it
// can hold back the error or the warning for a row that the query may never come to.
enum class Transform : uint8_t { kRound, kZnorm, kZnormFloat8, kDerivative };

struct Transformed {
  Datum array;
  // Whether the SQL function would call warn_of_rounding.
  bool is_blurred = false;
};

// The result lies in the current memory context.
Transformed apply_transform(Call& call, Transform transform, Datum array);

}  // namespace timewarp::pg
