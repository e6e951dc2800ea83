// The casts of timewarp_arrays. Its type warp_series is stored as a real[].

#include "core/exact/methods.hpp"
#include "extension/arguments/number_array.hpp"
#include "extension/arguments/series_array.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/lasting.hpp"

extern "C" {
#include <utils/fmgrprotos.h>
}

namespace timewarp::pg {

// The input function of warp_series. The server's array_in would make elements of whatever type a
// caller names, and a subscript would then read them as reals, past the end of the value.
TIMEWARP_FUNCTION(timewarp_series_in) {
  fcinfo->args[1].value = ObjectIdGetDatum(FLOAT4OID);
  return call_server([fcinfo] { return array_in(fcinfo); });
}

TIMEWARP_FUNCTION(timewarp_round_to_real) {
  PG_RETURN_POINTER(
      round_to_real(call, reinterpret_cast<const ArrayType*>(call.detoast(PG_GETARG_DATUM(0)))));
}

// The cast from warp_series to real[]. It checks the element type, because the server's own
// functions assume that a real[] holds reals. It returns the value without detoasting it, because
// call-site caches recognise a repeated argument by its stored form.
TIMEWARP_FUNCTION(timewarp_as_real) {
  auto* value = reinterpret_cast<varlena*>(PG_GETARG_POINTER(0));
  if (VARATT_IS_EXTENDED(value)) {
    const ContextScope scope(call.context());
    value = call_server(
        [value] { return pg_detoast_datum_slice(value, 0, sizeof(ArrayType) - VARHDRSZ); });
  }
  require_elements(reinterpret_cast<const ArrayType*>(value), FLOAT4OID, "series");
  return PG_GETARG_DATUM(0);
}

// Implements <~~~>, the form of <~> that an index scan uses on an array of any number type. Users
// see that operator only in the plan of such a scan.
TIMEWARP_FUNCTION(timewarp_array_distance) {
  LastingMemory memory(call.context());
  const OwnedQuery query = read_query(call, PG_GETARG_DATUM(1), memory.workspace());
  PG_RETURN_FLOAT8(
      distance(query.grid(read_series(call, PG_GETARG_DATUM(0), "series")), call.workspace()));
}

}  // namespace timewarp::pg
