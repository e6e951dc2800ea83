#pragma once

// extension/aggregates: the transition, combine and final functions of the aggregates. Most collect
// their rows in a RowBuffer, and run the core's algorithm on it in the final function. warp_nearest
// is in extension/search. The window functions are here too.
//
// It may include core/, extension/server, extension/arguments and extension/search.

#include "extension/arguments/comparison_reader.hpp"
#include "extension/server/aggregate.hpp"
#include "extension/server/lasting.hpp"

// A State is a class of the core that is made from a Workspace, and has `merge`, `serialized_size`,
// `serialize` and `merge_serialized`.
namespace timewarp::pg {

// The rows and the final function's work share one workspace, so timewarp.max_memory caps their
// sum.
template <class State>
State* make_state(MemoryContext context) {
  return &make_in<State>(context,
                         make_in<LastingMemory>(context, context, max_memory()).workspace());
}

// The state in the first argument of a transition function. If there is none yet, it is made in the
// aggregate's memory and stored in that argument.
template <class State>
State& state_to_fill(FunctionCallInfo fcinfo) {
  MemoryContext context = aggregate_context(fcinfo);
  if (PG_ARGISNULL(0)) fcinfo->args[0] = {PointerGetDatum(make_state<State>(context)), false};
  return *reinterpret_cast<State*>(PG_GETARG_POINTER(0));
}

// What a transition function returns: its first argument, which is NULL until a row is kept.
inline Datum return_state(FunctionCallInfo fcinfo) {
  fcinfo->isnull = PG_ARGISNULL(0);
  return PG_GETARG_DATUM(0);
}

// The state in an argument that is not NULL.
template <class State>
const State& read_state(FunctionCallInfo fcinfo, int argument = 0) {
  aggregate_context(fcinfo);
  return *reinterpret_cast<const State*>(PG_GETARG_POINTER(argument));
}

// Allocates a bytea for a serialised state of `size` bytes, for the caller to fill.
bytea* make_partial_state(int64_t size);

}  // namespace timewarp::pg

// Defines the three functions that let an aggregate run in parallel. The result of the last need
// only live until the first has copied it.
#define TIMEWARP_PARALLEL_FUNCTIONS(prefix, State)                                          \
  TIMEWARP_FUNCTION(prefix##_combine) {                                                     \
    if (!PG_ARGISNULL(1)) state_to_fill<State>(fcinfo).merge(read_state<State>(fcinfo, 1)); \
    return return_state(fcinfo);                                                            \
  }                                                                                         \
  TIMEWARP_FUNCTION(prefix##_serialize) {                                                   \
    const auto& state = read_state<State>(fcinfo);                                          \
    bytea* result = make_partial_state(state.serialized_size());                            \
    state.serialize(VARDATA(result));                                                       \
    PG_RETURN_BYTEA_P(result);                                                              \
  }                                                                                         \
  TIMEWARP_FUNCTION(prefix##_deserialize) {                                                 \
    aggregate_context(fcinfo);                                                              \
    auto* state = make_state<State>(CurrentMemoryContext);                                  \
    state->merge_serialized(read_bytes(call, PG_GETARG_DATUM(0)));                          \
    PG_RETURN_POINTER(state);                                                               \
  }
