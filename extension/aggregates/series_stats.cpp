// series_stats.

#include "core/aggregate/series_stats.hpp"

#include <array>

#include "extension/aggregates/aggregate_state.hpp"
#include "extension/arguments/series_array.hpp"
#include "extension/server/rows.hpp"

namespace timewarp::pg {

TIMEWARP_FUNCTION(timewarp_series_stats_step) {
  if (!PG_ARGISNULL(1))
    state_to_fill<SeriesStats>(fcinfo).add(read_real_series(call, PG_GETARG_DATUM(1), "series"));
  return return_state(fcinfo);
}

TIMEWARP_PARALLEL_FUNCTIONS(timewarp_series_stats, SeriesStats)

TIMEWARP_FUNCTION(timewarp_series_stats_final) {
  using Summary = SeriesStats::Summary;
  const auto& stats = read_state<SeriesStats>(fcinfo);
  Buffer<Summary> summaries(stats.coordinates(), call.workspace());
  for (int64_t c = 0; c < summaries.size(); ++c) summaries[c] = stats.summary(c);
  Buffer<Datum> elements(summaries.size(), call.workspace());
  const auto array_of = [&](double Summary::*field) {
    const ContextScope scope(call.context());
    return call_server([&] {
      for (int64_t c = 0; c < summaries.size(); ++c)
        elements[c] = Float8GetDatum(summaries[c].*field);
      return PointerGetDatum(construct_array(elements.data(), static_cast<int>(elements.size()),
                                             FLOAT8OID, sizeof(double), FLOAT8PASSBYVAL,
                                             TYPALIGN_DOUBLE));
    });
  };
  std::array values{Int64GetDatum(stats.points()), array_of(&Summary::mean),
                    array_of(&Summary::deviation), array_of(&Summary::minimum),
                    array_of(&Summary::maximum)};
  return make_row(
      fcinfo, call,
      std::array<Oid, 5>{INT8OID, FLOAT8ARRAYOID, FLOAT8ARRAYOID, FLOAT8ARRAYOID, FLOAT8ARRAYOID},
      values.data());
}

}  // namespace timewarp::pg
