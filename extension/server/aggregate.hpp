#pragma once

#include "core/base/error.hpp"
#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/primnodes.h>
}

namespace timewarp::pg {

// The memory context that holds an aggregate's state. Throws unless the caller is an aggregate.
inline MemoryContext aggregate_context(FunctionCallInfo fcinfo) {
  MemoryContext context = nullptr;
  if (AggCheckCallContext(fcinfo, &context) != 0) return context;
  throw Error(ErrorKind::kNotSupported, "aggregate function called in non-aggregate context");
}

// Whether an argument of the aggregate is a Const in the plan, the only kind of expression that is
// sure to be the same for every row. `place` counts the aggregate's SQL arguments from 0, and does
// not count the state.
inline bool is_constant_argument(FunctionCallInfo fcinfo, int place) {
  const Aggref* call = AggGetAggref(fcinfo);
  return call != nullptr && place < list_length(call->args) &&
         IsA(static_cast<const TargetEntry*>(list_nth(call->args, place))->expr, Const);
}

// The same for all arguments of a transition function from `first` on, where the state is 0.
inline bool are_constant_arguments(FunctionCallInfo fcinfo, int first) {
  for (int k = first; k < PG_NARGS(); ++k) {
    if (!is_constant_argument(fcinfo, k - 1)) return false;
  }
  return true;
}

}  // namespace timewarp::pg
