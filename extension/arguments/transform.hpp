#pragma once

#include <cstdint>

#include "extension/server/call.hpp"

namespace timewarp::pg {

// The SQL functions that take one array and return a real[]. A plan node applies them itself to the
// rows that it reads ahead, so that it can defer the error or the warning for a row that the
// statement may never reach.
enum class Transform : uint8_t { kRound, kZnorm, kZnormFloat8, kDerivative };

struct Transformed {
  Datum array;
  // Whether the SQL function would warn of rounding.
  bool is_blurred = false;
};

// The result is allocated in the current memory context.
Transformed apply_transform(Call& call, Transform transform, Datum array);

}  // namespace timewarp::pg
