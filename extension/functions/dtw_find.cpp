// Search inside a long series.

#include <array>

#include "core/find/search.hpp"
#include "core/measures/dtw.hpp"
#include "extension/arguments/comparison_reader.hpp"
#include "extension/arguments/repeated.hpp"
#include "extension/arguments/search_options.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/call_site.hpp"
#include "extension/server/rows.hpp"

namespace timewarp::pg {
namespace {

struct SearchReaders {
  explicit SearchReaders(MemoryContext context)
      : comparison(context), series(context), query(context) {}

  ComparisonReader comparison;
  SeriesReader series;
  SeriesReader query;
};

struct FindArguments {
  find::Wanted wanted;
  Comparison comparison;
  Series series;
  Series query;
};

// Reads (series, query, k, max_distance).
FindArguments read_search(FunctionCallInfo fcinfo, Call& call, const CommonArguments& common) {
  auto& readers = call_site_cache<SearchReaders>(fcinfo);
  return {{PG_GETARG_INT32(2), PG_GETARG_FLOAT8(3)},
          readers.comparison.read(call, common),
          readers.series.read(call, PG_GETARG_DATUM(0), "series"),
          readers.query.read(call, PG_GETARG_DATUM(1), "query")};
}

Datum return_matches(FunctionCallInfo fcinfo, Call& call, const auto& matches) {
  ResultRows rows(fcinfo, call);
  for (const find::Match& match : matches) {
    std::array values{Int32GetDatum(static_cast<int32>(match.first + 1)),
                      Int32GetDatum(static_cast<int32>(match.last + 1)),
                      Float8GetDatum(match.distance)};
    std::array nulls{false, false, false};
    rows.add(values.data(), nulls.data());
  }
  return 0;
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_dtw_find) {
  const FindArguments search = read_search(
      fcinfo, call, {Dtw::kType, {}, kInfinity, PG_GETARG_DATUM(4), PG_GETARG_DATUM(5)});
  return return_matches(fcinfo, call,
                        find::find_spans(search.series, search.query, search.comparison,
                                         search.wanted, call.workspace())
                            .in_order());
}

TIMEWARP_FUNCTION(timewarp_dtw_find_windows) {
  const FindArguments search =
      read_search(fcinfo, call, CommonArguments::at(fcinfo, Dtw::kType, 5));
  return return_matches(fcinfo, call,
                        find::find_windows(search.series, search.query, search.comparison,
                                           PG_GETARG_BOOL(4), search.wanted, call.workspace())
                            .in_order());
}

TIMEWARP_FUNCTION(timewarp_find) {
  find::SearchOptions options{.k = PG_GETARG_INT32(2)};
  read_search_options(call.detoast(PG_GETARG_DATUM(3)), options);
  const OwnedQuery query = read_query(call, PG_GETARG_DATUM(1), call.workspace());
  find::validate(query, options);
  const Series series =
      call_site_cache<SeriesReader>(fcinfo).read(call, PG_GETARG_DATUM(0), "series");
  return return_matches(
      fcinfo, call, find::search(series, {&series.length, 1}, query, options, call.workspace()));
}

}  // namespace timewarp::pg
