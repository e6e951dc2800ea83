// warp_medoid. The settings of its RowBuffer are the comparison, as a query with no series.

#include <cmath>

#include "core/cluster/items.hpp"
#include "core/search/group_sweep.hpp"
#include "core/search/medoid.hpp"
#include "extension/aggregates/aggregate_state.hpp"
#include "extension/arguments/series_array.hpp"
#include "extension/search/warp_query.hpp"

namespace timewarp::pg {

TIMEWARP_FUNCTION(timewarp_medoid_step) {
  if (PG_ARGISNULL(1)) return return_state(fcinfo);
  const OwnedQuery item = read_query(call, PG_GETARG_DATUM(1), call.workspace());
  require_symmetric(item.comparison);
  if (item.series.empty()) return return_state(fcinfo);
  std::pmr::string settings(&call.workspace());
  append_comparison(item.comparison, settings, call.workspace());
  auto& buffer = state_to_fill<RowBuffer>(fcinfo);
  if (buffer.row_count() > 0 && settings != buffer.settings()) {
    throw Error(ErrorKind::kInvalidParameter,
                "all rows of a group must have the same measure and settings")
        .with_hint("Give the query constant arguments, or add those that vary to GROUP BY.");
  }
  buffer.require_settings(settings);
  buffer.add({}, item.series, item.series.coordinates > 1);
  return return_state(fcinfo);
}

TIMEWARP_FUNCTION(timewarp_medoid_final) {
  const auto& buffer = read_state<RowBuffer>(fcinfo);
  Workspace& workspace = buffer.workspace();
  const OwnedQuery shared = decode_query(buffer.settings(), workspace);
  const Buffer<RowBuffer::Row> rows = buffer.sorted();
  Buffer<Series> members(rows.size(), workspace);
  for (int64_t row = 0; row < rows.size(); ++row) {
    members[row] = rows[row].points(buffer.coordinates());
    workspace.check_interrupts(4);
  }
  const Series& medoid = members[find_medoid(members.span(), shared.comparison, workspace)];
  // If even the least sum is infinite, all rows tie, and the first says nothing.
  summable(std::abs(total_distance({medoid, shared.comparison}, members.span(), workspace)));
  const NewSeries result = make_series(medoid.length, medoid.coordinates, buffer.one_point_a_row());
  copy_in_pieces(medoid.values, medoid.value_count(), result.values, workspace);
  return result.datum;
}

}  // namespace timewarp::pg
