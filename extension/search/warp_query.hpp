#pragma once

#include "core/query/query.hpp"
#include "extension/arguments/comparison_reader.hpp"

// A warp_query holds the core's binary form, and nothing else.
namespace timewarp::pg {

// The result owns its contents, which come from `home`.
inline OwnedQuery read_query(Call& call, Datum datum, Workspace& home) {
  return decode_query(read_bytes(call, datum), home);
}

// Reads (series, query). It keeps its state in fn_extra.
Grid read_query_pair(FunctionCallInfo fcinfo, Call& call);

// A new warp_query in the current memory context.
Datum make_query(const Query& query, Workspace& workspace);

// A variable-length value there, with room for `bytes`. `what` names it if it is too large.
varlena* allocate_value(size_t bytes, const char* what);

}  // namespace timewarp::pg
