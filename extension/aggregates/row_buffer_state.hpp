#pragma once

// extension/aggregates: the transition, combine and final functions of series_agg, series_resample,
// series_plot, dtw_search, dtw_barycenter and dtw_kmeans. All but series_plot collect their rows in
// a RowBuffer, and run the core's algorithm on it in the final function. warp_nearest is in
// extension/search.
//
// It may include core/, extension/server, extension/arguments and extension/search.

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

// For a buffer whose values were rounded to real as they were added: warns if that moved a value by
// more than 1% of the range.
void warn_if_blurred(const RowBuffer& buffer);

// Allocates a bytea for a serialised state of `size` bytes, for the caller to fill.
bytea* make_partial_state(int64_t size);

}  // namespace timewarp::pg
