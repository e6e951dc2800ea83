#pragma once

#include "core/base/error.hpp"
#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/primnodes.h>
}

namespace timewarp::pg {

// Where an aggregate's state lives. It refuses a call from anywhere but an aggregate.
inline MemoryContext aggregate_context(FunctionCallInfo fcinfo) {
  MemoryContext context = nullptr;
  if (AggCheckCallContext(fcinfo, &context) != 0) return context;
  throw Error(ErrorKind::kNotSupported, "aggregate function called in non-aggregate context");
}

// Only a literal in the plan is sure never to change. `place` counts the aggregate's own arguments
// from 0.
inline bool is_constant_argument(FunctionCallInfo fcinfo, int place) {
  const Aggref* call = AggGetAggref(fcinfo);
  return call != nullptr && place < list_length(call->args) &&
         IsA(static_cast<const TargetEntry*>(list_nth(call->args, place))->expr, Const);
}

}  // namespace timewarp::pg
