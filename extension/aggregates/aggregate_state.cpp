#include "extension/aggregates/aggregate_state.hpp"

#include "core/aggregate/row_buffer.hpp"

namespace timewarp::pg {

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

// The catalog calls a row buffer a bag.
TIMEWARP_PARALLEL_FUNCTIONS(timewarp_bag, RowBuffer)

}  // namespace timewarp::pg
