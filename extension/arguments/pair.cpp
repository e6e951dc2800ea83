#include "extension/arguments/pair.hpp"

#include "extension/arguments/series.hpp"
#include "extension/server/call_site.hpp"

namespace timewarp::pg {

Pair read_pair(FunctionCallInfo fcinfo, Call& call, MeasureKind kind) {
  const bool has_rho = kind == MeasureKind::kGed;
  const int common_at = has_rho ? 3 : 2;
  const int method_at = common_at + 3;
  Method method;
  if (PG_NARGS() > method_at) {
    method.kind = parse_method(read_bytes(call, PG_GETARG_DATUM(method_at)));
  }
  const Comparison comparison = call_site_state<ComparisonReader>(fcinfo).read(
      call, CommonArguments::at(fcinfo, common_at, kind, has_rho ? PG_GETARG_FLOAT8(2) : 0),
      method);
  const Series a = read_series(call, PG_GETARG_DATUM(0), "a");
  const Series b = read_series(call, PG_GETARG_DATUM(1), "b");
  return {Grid(a, b, comparison), method};
}

}  // namespace timewarp::pg
