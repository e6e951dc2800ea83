// dtw_profile, dtw_discords and dtw_motifs, which compare the windows of an array with each other.

#include <array>

#include "extension/arguments/comparison_reader.hpp"
#include "extension/arguments/profile_request.hpp"
#include "extension/arguments/repeated.hpp"
#include "extension/server/call_site.hpp"
#include "extension/server/rows.hpp"

namespace timewarp::pg {
namespace {

[[noreturn]] void refuse_as_option(std::string_view argument) {
  const bool is_znorm = argument == "znorm";
  throw Error(ErrorKind::kInvalidParameter, "%s is an argument of this function, not an option",
              is_znorm ? "znorm" : "metric")
      .with_hint("Give it as in %s.", is_znorm ? "znorm => false" : "metric => 'l1'");
}

// Reads (series, length, radius), and (znorm, metric, options) from argument `rest` on. Then it
// returns the rows that `find(problem)` gives.
template <class Find>
Datum return_pairs(FunctionCallInfo fcinfo, Call& call, int rest, Find find) {
  int64_t baseline = profile::Options::kNoBaseline;
  ProfileRequest request =
      read_profile_request(call,
                           {PG_GETARG_INT32(1), PG_GETARG_FLOAT8(2), PG_GETARG_BOOL(rest),
                            parse_metric(read_bytes(call, PG_GETARG_DATUM(rest + 1)))},
                           call.detoast(PG_GETARG_DATUM(rest + 2)),
                           {"baseline, ", [&](std::string_view key, const JsonbValue& value) {
                              // The aggregates take these two as options.
                              if (key == "znorm" || key == "metric") refuse_as_option(key);
                              if (key == "baseline")
                                baseline = json::read_count(value, "baseline", 0);
                              return key == "baseline";
                            }});
  request.options.baseline = baseline;
  const Series series =
      call_site_cache<SeriesReader>(fcinfo).read(call, PG_GETARG_DATUM(0), "series");
  const std::pmr::vector<profile::Pair> pairs =
      find(profile::Problem{series, {&series.length, 1}, request.comparison, request.options});
  ResultRows rows(fcinfo, call);
  for (const profile::Pair& pair : pairs) {
    const bool is_alone = pair.neighbor == profile::Pair::kNone;
    std::array values{Int32GetDatum(pair.first + 1), Int32GetDatum(pair.first + PG_GETARG_INT32(1)),
                      Float8GetDatum(pair.distance), Int32GetDatum(pair.neighbor + 1)};
    std::array nulls{false, false, is_alone, is_alone};
    rows.add(values.data(), nulls.data());
  }
  return 0;
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_dtw_profile) {
  return return_pairs(fcinfo, call, 3, [&](const profile::Problem& problem) {
    return profile::find_profile(problem, call.workspace());
  });
}

TIMEWARP_FUNCTION(timewarp_dtw_discords) {
  return return_pairs(fcinfo, call, 4, [&](const profile::Problem& problem) {
    return profile::find_discords(problem, PG_GETARG_INT32(3), call.workspace());
  });
}

TIMEWARP_FUNCTION(timewarp_dtw_motifs) {
  return return_pairs(fcinfo, call, 4, [&](const profile::Problem& problem) {
    return profile::find_motifs(problem, PG_GETARG_INT32(3), call.workspace());
  });
}

}  // namespace timewarp::pg
