#pragma once

#include "core/aggregate/row_buffer.hpp"
#include "extension/server/call.hpp"

// The state of the aggregates that keep all their rows.
namespace timewarp::pg {

// The buffer in the first argument of a transition function. If there is none yet, it is made in
// the aggregate's memory and stored in that argument.
RowBuffer& row_buffer_to_fill(FunctionCallInfo fcinfo);

// What a transition function returns: its first argument, which is NULL until a row is kept.
Datum return_state(FunctionCallInfo fcinfo);

// The buffer in an argument that is not NULL.
const RowBuffer& read_row_buffer(FunctionCallInfo fcinfo, int argument);

// For a buffer whose points were rounded on their way in.
void warn_if_blurred(const RowBuffer& buffer);

// Room for a serialised state of this size, for the caller to fill.
bytea* make_partial_state(int64_t size);

}  // namespace timewarp::pg
