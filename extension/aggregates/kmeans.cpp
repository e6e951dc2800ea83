// dtw_kmeans.

#include <algorithm>
#include <array>

#include "core/barycenter/kmeans.hpp"
#include "extension/aggregates/bag_state.hpp"
#include "extension/arguments/series.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_type_d.h>
#include <funcapi.h>
#include <miscadmin.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/typcache.h>
}

namespace timewarp::pg {
namespace {

// The type's owner could have altered it.
TupleDesc describe_cluster(Oid row_type) {
  constexpr std::array<Oid, 4> kFields{INT4OID, INT8OID, FLOAT8OID, FLOAT4ARRAYOID};
  TupleDesc row = lookup_rowtype_tupdesc_copy(row_type, -1);
  bool fits = row->natts == std::ssize(kFields);
  for (int field = 0; fits && field < row->natts; ++field)
    fits = TupleDescAttr(row, field)->atttypid == kFields[field];
  if (!fits) {
    ereport(ERROR,
            (errcode(ERRCODE_DATATYPE_MISMATCH),
             errmsg("type %s does not have the fields of a cluster", format_type_be(row_type))));
  }
  return row;
}

Datum make_cluster_array(const Clusters& clusters, const Bag& bag, Oid function, Call& call) {
  MemoryContext caller = CurrentMemoryContext;
  const ContextScope scope(call.context());
  const Oid row_type = call_server([=] { return get_element_type(get_func_rettype(function)); });
  TupleDesc description = call_server([=] { return describe_cluster(row_type); });
  Buffer<Datum> elements(std::ssize(clusters), call.workspace());
  for (int32_t index = 0; index < elements.size(); ++index) {
    const Cluster& cluster = clusters[index];
    const NewSeries center = make_series(cluster.center.size() / bag.coordinates(),
                                         bag.coordinates(), bag.one_point_a_row());
    std::ranges::copy(cluster.center.span(), center.values);
    elements[index] = call_server([&] {
      CHECK_FOR_INTERRUPTS();
      std::array values{Int32GetDatum(index + 1), Int64GetDatum(cluster.size),
                        Float8GetDatum(cluster.inertia), center.datum};
      std::array<bool, values.size()> nulls{};
      return HeapTupleGetDatum(heap_form_tuple(description, values.data(), nulls.data()));
    });
  }
  const ContextScope result_scope(caller);
  return call_server([&] {
    return PointerGetDatum(construct_array(elements.data(), static_cast<int>(elements.size()),
                                           row_type, -1, false, TYPALIGN_DOUBLE));
  });
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_dtw_kmeans_step) {
  const bool has_radius = PG_NARGS() > 3;
  if (PG_ARGISNULL(1) || PG_ARGISNULL(2) || (has_radius && PG_ARGISNULL(3)))
    return return_state(fcinfo);
  const int64_t radius = has_radius ? parse_radius(PG_GETARG_FLOAT8(3)) : kNoRadius;
  const auto* array = reinterpret_cast<const ArrayType*>(call.detoast(PG_GETARG_DATUM(1)));
  const Series series = view_series(array, "series", call.workspace());
  add_member(bag_to_fill(fcinfo), series, radius, ARR_NDIM(array) == 2, PG_GETARG_INT32(2));
  return return_state(fcinfo);
}

TIMEWARP_FUNCTION(timewarp_dtw_kmeans_final) {
  const Bag& bag = read_bag(fcinfo, 0);
  return make_cluster_array(kmeans(bag), bag, fcinfo->flinfo->fn_oid, call);
}

}  // namespace timewarp::pg
