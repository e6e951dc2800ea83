// dtw_search_discords and dtw_search_motifs. Their transition functions take
// (state, at, value, length, radius, k [, options]).

#include <array>

#include "extension/aggregates/row_search.hpp"
#include "extension/arguments/profile_request.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/rows.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
}

namespace timewarp::pg {
namespace {

enum class WantedPairs : int64_t { kDiscords, kMotifs };

// The settings go on with this, then the key of the baseline if there is one, and end with the
// comparison, as a query with no series.
struct PairSearch {
  WantedPairs wanted;
  int64_t k;
  int64_t baseline_bytes;
  profile::Options options;
};

template <WantedPairs kWanted>
void parse_pair_search(FunctionCallInfo fcinfo, Call& call, RowSearch search,
                       std::pmr::string& settings) {
  ProfileArguments arguments{PG_GETARG_INT32(3), PG_GETARG_FLOAT8(4)};
  std::pmr::string baseline(&call.workspace());
  const auto read = [&](std::string_view key, const JsonbValue& value) {
    if (key == "znorm") {
      arguments.normalise = json::read_boolean(value, "znorm");
    } else if (key == "metric") {
      arguments.metric = parse_metric(json::read_string(value, "metric", R"(a name, as in "l1")"));
    } else if (key == "max_gap") {
      search.max_gap = MaxGap::read(value, search.type);
    } else if (key == "baseline") {
      baseline = key_of_option(value, "baseline", search.type, call);
    } else {
      return false;
    }
    return true;
  };
  const ProfileRequest request = read_profile_request(
      call, arguments, PG_NARGS() > 6 ? call.detoast(PG_GETARG_DATUM(6)) : nullptr,
      {"znorm, metric, max_gap, baseline, ", read});
  const PairSearch pairs{kWanted, PG_GETARG_INT32(5), std::ssize(baseline), request.options};
  profile::require_count(pairs.k);
  if (kWanted == WantedPairs::kMotifs) profile::require_first_rank(pairs.options);
  if (arguments.normalise) search.normalised_length = arguments.length;

  settings.assign(bytes_of(search)).append(bytes_of(pairs)).append(baseline);
  append_comparison(request.comparison, settings, call.workspace());
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_dtw_search_discords_step) {
  return add_searched_row(fcinfo, call, parse_pair_search<WantedPairs::kDiscords>);
}

TIMEWARP_FUNCTION(timewarp_dtw_search_motifs_step) {
  return add_searched_row(fcinfo, call, parse_pair_search<WantedPairs::kMotifs>);
}

TIMEWARP_FUNCTION(timewarp_dtw_search_pairs_final) {
  const auto& buffer = read_state<RowBuffer>(fcinfo);
  SearchedRows rows(buffer, call);
  ByteReader& settings = rows.settings();
  auto search = settings.get_struct<PairSearch>();
  if (search.baseline_bytes > 0)
    search.options.baseline = rows.count_up_to(settings.get_bytes(search.baseline_bytes));
  const OwnedQuery query =
      decode_query(settings.get_bytes(settings.remaining()), buffer.workspace());
  const std::pmr::vector<int64_t> part_ends = rows.part_ends();
  const profile::Problem problem{rows.series(), part_ends, query.comparison, search.options};
  const std::pmr::vector<profile::Pair> pairs =
      search.wanted == WantedPairs::kMotifs
          ? profile::find_motifs(problem, search.k, buffer.workspace())
          : profile::find_discords(problem, search.k, buffer.workspace());
  const Oid type = rows.result_type();
  RowArray result(fcinfo, call, std::array<Oid, 4>{type, type, FLOAT8OID, type}, pairs.size());
  for (const profile::Pair& pair : pairs) {
    std::array values{rows.position(pair.first),
                      rows.position(pair.first + search.options.length - 1),
                      Float8GetDatum(pair.distance), rows.position(pair.neighbor)};
    result.add(values.data());
  }
  return result.finish();
}

}  // namespace timewarp::pg
