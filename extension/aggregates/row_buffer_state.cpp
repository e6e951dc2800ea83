#include "extension/aggregates/row_buffer_state.hpp"

#include "extension/arguments/comparison_reader.hpp"
#include "extension/server/aggregate.hpp"
#include "extension/server/lasting.hpp"
#include "extension/server/warning.hpp"

namespace timewarp::pg {
namespace {

// The rows and the final function's work share one workspace, so timewarp.max_memory caps their
// sum.
RowBuffer* make_row_buffer(MemoryContext context) {
  return &make_in<RowBuffer>(context,
                             make_in<LastingMemory>(context, context, max_memory()).workspace());
}

}  // namespace

RowBuffer& row_buffer_to_fill(FunctionCallInfo fcinfo) {
  MemoryContext context = aggregate_context(fcinfo);
  if (PG_ARGISNULL(0)) fcinfo->args[0] = {PointerGetDatum(make_row_buffer(context)), false};
  return *reinterpret_cast<RowBuffer*>(PG_GETARG_POINTER(0));
}

Datum return_state(FunctionCallInfo fcinfo) {
  fcinfo->isnull = PG_ARGISNULL(0);
  return PG_GETARG_DATUM(0);
}

const RowBuffer& read_row_buffer(FunctionCallInfo fcinfo, int argument) {
  aggregate_context(fcinfo);
  return *reinterpret_cast<const RowBuffer*>(PG_GETARG_POINTER(argument));
}

void warn_if_blurred(const RowBuffer& buffer) {
  if (std::ranges::any_of(buffer.losses(), &RoundingLoss::blurs_signal)) warn_of_rounding();
}

bytea* make_partial_state(int64_t size) {
  const size_t bytes = VARHDRSZ + size;
  // Leave 1 MB below the allocation limit for the rest of the tuple that carries the state.
  constexpr size_t kLargest = MaxAllocSize - (1 << 20) + 1;
  if (bytes > kLargest) {
    throw Error(ErrorKind::kLimitExceeded,
                "partial aggregate state would have %zu bytes, the limit is %zu", bytes, kLargest)
        .with_hint("Set max_parallel_workers_per_gather to 0 for this query.");
  }
  auto* result = static_cast<bytea*>(call_server([bytes] { return palloc(bytes); }));
  SET_VARSIZE(result, bytes);
  return result;
}

TIMEWARP_FUNCTION(timewarp_bag_combine) {
  if (!PG_ARGISNULL(1)) row_buffer_to_fill(fcinfo).merge(read_row_buffer(fcinfo, 1));
  return return_state(fcinfo);
}

TIMEWARP_FUNCTION(timewarp_bag_serialize) {
  const RowBuffer& buffer = read_row_buffer(fcinfo, 0);
  bytea* result = make_partial_state(buffer.serialized_size());
  buffer.serialize(VARDATA(result));
  PG_RETURN_BYTEA_P(result);
}

// The result need only last until the combine function has copied it.
TIMEWARP_FUNCTION(timewarp_bag_deserialize) {
  aggregate_context(fcinfo);
  RowBuffer* buffer = make_row_buffer(CurrentMemoryContext);
  buffer->merge_serialized(read_bytes(call, PG_GETARG_DATUM(0)));
  PG_RETURN_POINTER(buffer);
}

}  // namespace timewarp::pg
