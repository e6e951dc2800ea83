// The type warp_query, its constructors and the operator <~>.

#include <cstring>
#include <utility>

#include "core/exact/methods.hpp"
#include "extension/arguments/known_distance.hpp"
#include "extension/arguments/measure_function.hpp"
#include "extension/arguments/repeated.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/call_site.hpp"

extern "C" {
#include <lib/stringinfo.h>
}

namespace timewarp::pg {
namespace {

char* allocate_result(size_t bytes, const char* what) {
  if (!AllocSizeIsValid(bytes)) {
    throw Error(ErrorKind::kLimitExceeded, "%s would take %zu bytes, the limit is %zu", what, bytes,
                static_cast<size_t>(MaxAllocSize));
  }
  return static_cast<char*>(ContextResource(CurrentMemoryContext).allocate(bytes, MAXIMUM_ALIGNOF));
}

// Implements the SQL functions that build a warp_query. Unless its arguments are constants, such a
// function runs for every row of a scan, so this caches the parsed arguments and the encoded values
// of a repeated series.
class Constructor {
 public:
  explicit Constructor(MemoryContext context)
      : memory_(context), comparison_(context), series_(context) {}

  Datum make(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
    const Comparison& comparison = comparison_.read(call, CommonArguments::at(fcinfo, type, 1));
    const Series series = series_.read(call, PG_GETARG_DATUM(0), "query", SeriesReader::Keep::kAny);
    if (!series_.repeated()) encoded_values_ = {};
    require_suitable(comparison, series, "query");
    const Query query{series, comparison};
    if (!series_.repeated() || series.empty()) return make_query(query, call.workspace());

    if (encoded_values_.size() == 0) {
      Buffer<char> encoded(series.value_count() * int64_t{sizeof(float)}, memory_.workspace());
      encode_values(series, encoded.data(), call.workspace());
      encoded_values_ = std::move(encoded);
    }
    varlena* result = allocate_value(encoded_size(query), "warp_query");
    std::memcpy(encode_head(query, VARDATA(result), call.workspace()), encoded_values_.data(),
                encoded_values_.bytes());
    return PointerGetDatum(result);
  }

 private:
  LastingMemory memory_;
  ComparisonReader comparison_;
  SeriesReader series_;
  Buffer<char> encoded_values_;
};

class QueryPairReader {
 public:
  explicit QueryPairReader(MemoryContext context)
      : memory_(context), series_(context), key_(context) {}

  Grid read(Call& call, Datum series, Datum query) {
    const varlena* value = ValueKey::comparable(call, query);
    if (!key_.matches(value)) {
      key_.forget();
      query_ = read_query(call, PointerGetDatum(value), memory_.workspace());
      key_.remember(value);
    }
    return query_.grid(series_.read(call, series, "series"));
  }

 private:
  LastingMemory memory_;
  SeriesReader series_;
  ValueKey key_;
  OwnedQuery query_;
};

}  // namespace

varlena* allocate_value(size_t bytes, const char* what) {
  auto* value = reinterpret_cast<varlena*>(allocate_result(VARHDRSZ + bytes, what));
  SET_VARSIZE(value, VARHDRSZ + bytes);
  return value;
}

Grid read_query_pair(FunctionCallInfo fcinfo, Call& call) {
  return call_site_cache<QueryPairReader>(fcinfo).read(call, PG_GETARG_DATUM(0),
                                                       PG_GETARG_DATUM(1));
}

Datum make_query(const Query& query, Workspace& workspace) {
  varlena* result = allocate_value(encoded_size(query), "warp_query");
  encode(query, VARDATA(result), workspace);
  return PointerGetDatum(result);
}

// Input and output ignore timewarp.max_memory, so that a dump never depends on it.

TIMEWARP_FUNCTION(timewarp_query_in) {
  LastingMemory memory(call.context());
  try {
    return make_query(parse_query(PG_GETARG_CSTRING(0), memory.workspace()), call.workspace());
  } catch (const Error& error) {
    report_input_error(fcinfo, error);
    return 0;
  }
}

TIMEWARP_FUNCTION(timewarp_query_out) {
  LastingMemory memory(call.context());
  const std::pmr::string text =
      format_query(read_query(call, PG_GETARG_DATUM(0), memory.workspace()), memory.workspace());
  return PointerGetDatum(std::memcpy(allocate_result(text.size() + 1, "text of warp_query"),
                                     text.c_str(), text.size() + 1));
}

TIMEWARP_FUNCTION(timewarp_query_recv) {
  auto* message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  const std::string_view bytes(message->data + message->cursor, message->len - message->cursor);
  message->cursor = message->len;
  LastingMemory memory(call.context());
  return make_query(decode_query(bytes, memory.workspace()), call.workspace());
}

TIMEWARP_FUNCTION(timewarp_query_send) {
  return call_server([fcinfo] { return PointerGetDatum(PG_GETARG_BYTEA_P_COPY(0)); });
}

#define TIMEWARP_QUERY_FUNCTION(name, Class) \
  TIMEWARP_MEASURE_FUNCTION(name, Class, _query, call_site_cache<Constructor>(fcinfo).make)
TIMEWARP_MEASURES(TIMEWARP_QUERY_FUNCTION)

TIMEWARP_FUNCTION(timewarp_distance) {
  const Grid grid = read_query_pair(fcinfo, call);
  const std::optional<double> known = KnownDistance::find(grid);
  PG_RETURN_FLOAT8(known ? *known : distance(grid, call.workspace()));
}

}  // namespace timewarp::pg
