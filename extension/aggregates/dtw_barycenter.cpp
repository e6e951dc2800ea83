// dtw_barycenter.

#include <algorithm>

#include "core/barycenter/barycenter.hpp"
#include "core/measures/comparison.hpp"
#include "extension/aggregates/aggregate_state.hpp"
#include "extension/arguments/series_array.hpp"

namespace timewarp::pg {

TIMEWARP_FUNCTION(timewarp_dtw_barycenter_step) {
  const bool has_radius = PG_NARGS() > 2;
  if (PG_ARGISNULL(1) || (has_radius && PG_ARGISNULL(2))) return return_state(fcinfo);
  const int64_t radius = has_radius ? parse_radius(PG_GETARG_FLOAT8(2)) : kNoRadius;
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(PG_GETARG_DATUM(1)));
  const Series series = view_series(array, "series", call.workspace());
  add_member(state_to_fill<RowBuffer>(fcinfo), series, radius, ARR_NDIM(array) == 2);
  return return_state(fcinfo);
}

TIMEWARP_FUNCTION(timewarp_dtw_barycenter_final) {
  const auto& buffer = read_state<RowBuffer>(fcinfo);
  const Buffer<float> center = barycenter(buffer);
  const NewSeries result = make_series(center.size() / buffer.coordinates(), buffer.coordinates(),
                                       buffer.one_point_a_row());
  std::ranges::copy(center.span(), result.values);
  return result.datum;
}

}  // namespace timewarp::pg
