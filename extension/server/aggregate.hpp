#pragma once

#include "core/base/error.hpp"
#include "extension/server/postgres.hpp"

namespace timewarp::pg {

// Where an aggregate's state lives. It refuses a call from anywhere but an aggregate.
inline MemoryContext aggregate_context(FunctionCallInfo fcinfo) {
  MemoryContext context = nullptr;
  if (AggCheckCallContext(fcinfo, &context) != 0) return context;
  throw Error(ErrorKind::kNotSupported, "aggregate function called in non-aggregate context");
}

}  // namespace timewarp::pg
