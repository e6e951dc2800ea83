#include <algorithm>
#include <array>
#include <cmath>

#include "core/exact/methods.hpp"
#include "extension/arguments/series_array.hpp"
#include "extension/index/key.hpp"
#include "extension/server/call_site.hpp"

extern "C" {
#include <access/htup_details.h>
#include <utils/typcache.h>
}

namespace timewarp::pg {
namespace {

struct Fields {
  std::array<Datum, kKeyFieldCount> values;
  std::array<bool, kKeyFieldCount> nulls;
};

Fields split(const varlena* row) {
  return call_server([row] {
    HeapTupleData tuple{};
    tuple.t_data = reinterpret_cast<HeapTupleHeader>(const_cast<varlena*>(row));
    tuple.t_len = HeapTupleHeaderGetDatumLength(tuple.t_data);
    TupleDesc description = lookup_rowtype_tupdesc(HeapTupleHeaderGetTypeId(tuple.t_data),
                                                   HeapTupleHeaderGetTypMod(tuple.t_data));
    if (description->natts != kKeyFieldCount) elog(ERROR, "type timewarp_key has been altered");
    Fields fields{};
    heap_deform_tuple(&tuple, description, fields.values.data(), fields.nulls.data());
    ReleaseTupleDesc(description);
    return fields;
  });
}

std::optional<Key> read_right_argument(FunctionCallInfo fcinfo, Call& call) {
  return read_key(call, PG_GETARG_DATUM(1), call_site_cache<ComparisonReader>(fcinfo));
}

}  // namespace

Grid Key::grid(Call& call, Datum row) const {
  const Series other = read_series(call, row, query_is_a ? "b" : "a");
  return query_is_a ? Grid(series, other, comparison.transposed())
                    : Grid(other, series, comparison);
}

std::optional<Key> read_key(Call& call, Datum datum, ComparisonReader& reader) {
  const auto [values, nulls] = split(call.detoast(datum));
  if (std::ranges::find(nulls, true) != nulls.end()) return std::nullopt;
  const Comparison comparison =
      reader.read(call, {*Measure::types()[DatumGetBool(values[kKeyMeasure]) ? 1 : 0],
                         {DatumGetFloat8(values[kKeyArgument])},
                         DatumGetFloat8(values[kKeyRadius]),
                         values[kKeyMetric],
                         values[kKeyOptions]});
  const bool query_is_a = DatumGetBool(values[kKeyQueryIsA]);
  const Series query = read_real_series(call, values[kKeyQuery], query_is_a ? "a" : "b");
  return Key{{query, query_is_a ? comparison.transposed() : comparison},
             query_is_a,
             DatumGetFloat8(values[kKeyMaxDistance]),
             DatumGetInt32(values[kKeyExpectedRows])};
}

TIMEWARP_FUNCTION(timewarp_key_distance) {
  const std::optional<Key> key = read_right_argument(fcinfo, call);
  if (!key) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(distance(key->grid(call, PG_GETARG_DATUM(0)), call.workspace()));
}

TIMEWARP_FUNCTION(timewarp_key_within) {
  const std::optional<Key> key = read_right_argument(fcinfo, call);
  if (!key) PG_RETURN_NULL();
  const Grid grid = key->grid(call, PG_GETARG_DATUM(0));
  PG_RETURN_BOOL(std::isnan(key->max_distance) ||
                 distance_within(grid, key->max_distance, call.workspace()).has_value());
}

}  // namespace timewarp::pg
