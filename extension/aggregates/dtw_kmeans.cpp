// dtw_kmeans.

#include <algorithm>
#include <array>

#include "core/cluster/kmeans.hpp"
#include "extension/aggregates/aggregate_state.hpp"
#include "extension/arguments/series_array.hpp"
#include "extension/server/rows.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
}

namespace timewarp::pg {

TIMEWARP_FUNCTION(timewarp_dtw_kmeans_step) {
  const bool has_radius = PG_NARGS() > 3;
  if (PG_ARGISNULL(1) || PG_ARGISNULL(2) || (has_radius && PG_ARGISNULL(3)))
    return return_state(fcinfo);
  const int64_t radius = has_radius ? parse_radius(PG_GETARG_FLOAT8(3)) : kNoRadius;
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(PG_GETARG_DATUM(1)));
  const Series series = view_series(array, "series", call.workspace());
  add_member(state_to_fill<RowBuffer>(fcinfo), series, radius, ARR_NDIM(array) == 2,
             PG_GETARG_INT32(2));
  return return_state(fcinfo);
}

TIMEWARP_FUNCTION(timewarp_dtw_kmeans_final) {
  const auto& buffer = read_state<RowBuffer>(fcinfo);
  const Clusters clusters = kmeans(buffer);
  RowArray rows(fcinfo, call, std::array<Oid, 4>{INT4OID, INT8OID, FLOAT8OID, FLOAT4ARRAYOID},
                clusters.size());
  int32_t number = 0;
  for (const Cluster& cluster : clusters) {
    const ContextScope scope(call.context());
    const NewSeries center = make_series(cluster.center.size() / buffer.coordinates(),
                                         buffer.coordinates(), buffer.one_point_a_row());
    std::ranges::copy(cluster.center.span(), center.values);
    std::array values{Int32GetDatum(++number), Int64GetDatum(cluster.size),
                      Float8GetDatum(cluster.inertia), center.datum};
    rows.add(values.data());
  }
  return rows.finish();
}

}  // namespace timewarp::pg
