// dtw_search. Its transition functions take (state, at, value, query, k [, options]).

#include <array>

#include "extension/aggregates/row_search.hpp"
#include "extension/arguments/search_options.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/rows.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
}

namespace timewarp::pg {
namespace {

// The settings go on with the SearchOptions, and end with the query.
void parse_dtw_search(FunctionCallInfo fcinfo, Call& call, RowSearch search,
                      std::pmr::string& settings) {
  const bool is_wide = get_fn_expr_argtype(fcinfo->flinfo, 4) == INT8OID;
  find::SearchOptions options{.k = is_wide ? PG_GETARG_INT64(4) : PG_GETARG_INT32(4)};
  if (PG_NARGS() > 5) {
    read_search_options(call.detoast(PG_GETARG_DATUM(5)), options, [&](const JsonbValue& value) {
      search.max_gap = MaxGap::read(value, search.type);
    });
  }
  LastingMemory memory(call.context());
  const std::string_view encoded = read_bytes(call, PG_GETARG_DATUM(3));
  const OwnedQuery query = decode_query(encoded, memory.workspace());
  find::validate(query, options);
  // The level that is taken off depends on all readings, but a later one must not change an
  // earliest match.
  if (options.normalise != 0 && options.earliest == 0)
    search.normalised_length = std::max<int64_t>(query.series.length, 1);
  settings.assign(bytes_of(search)).append(bytes_of(options)).append(encoded);
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_dtw_search_step) {
  return add_searched_row(fcinfo, call, parse_dtw_search);
}

TIMEWARP_FUNCTION(timewarp_dtw_search_final) {
  const auto& buffer = read_state<RowBuffer>(fcinfo);
  SearchedRows rows(buffer, call);
  ByteReader& settings = rows.settings();
  const auto options = settings.get_struct<find::SearchOptions>();
  const OwnedQuery query =
      decode_query(settings.get_bytes(settings.remaining()), buffer.workspace());
  require_comparable(rows.series(), "value", query.series, "query", query.comparison);
  const std::pmr::vector<find::Match> matches =
      find::search(rows.series(), rows.part_ends(), query, options, buffer.workspace());
  RowArray result(fcinfo, call,
                  std::array<Oid, 3>{rows.result_type(), rows.result_type(), FLOAT8OID},
                  matches.size());
  for (const find::Match& match : matches) {
    std::array values{rows.position(match.first), rows.position(match.last),
                      Float8GetDatum(match.distance)};
    result.add(values.data());
  }
  return result.finish();
}

}  // namespace timewarp::pg
