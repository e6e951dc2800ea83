#pragma once

// extension/search: the SQL interface of similarity search: the type warp_query and its operator
// <~>, the aggregate warp_nearest, and the _within functions.
//
// It may include core/, extension/server and extension/arguments.

#include "core/query/query.hpp"
#include "extension/arguments/comparison_reader.hpp"

// A warp_query value is a varlena whose contents are exactly the core's binary encoding of a Query.
namespace timewarp::pg {

// Decodes a warp_query. The result owns its contents, which are allocated from `home`.
inline OwnedQuery read_query(Call& call, Datum datum, Workspace& home) {
  return decode_query(read_bytes(call, datum), home);
}

// Appends the comparison to an aggregate's settings, as a query with no series.
inline void append_comparison(const Comparison& comparison, std::pmr::string& settings,
                              Workspace& workspace) {
  const Query query{{}, comparison};
  const size_t head = settings.size();
  settings.resize(head + encoded_size(query));
  encode(query, &settings[head], workspace);
}

// Reads the arguments (series, query). It uses fn_extra for its cache.
Grid read_query_pair(FunctionCallInfo fcinfo, Call& call);

// A new warp_query in the current memory context.
Datum make_query(const Query& query, Workspace& workspace);

// Allocates a varlena with `bytes` bytes of data in the current memory context. `what` names the
// value in the error if it is too large.
varlena* allocate_value(size_t bytes, const char* what);

}  // namespace timewarp::pg
