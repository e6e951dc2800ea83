// dtw_within and ged_within.

#include <cmath>

#include "core/methods.hpp"
#include "extension/arguments/comparison.hpp"
#include "extension/search/lasting.hpp"
#include "extension/search/repeated.hpp"

namespace timewarp::pg {
namespace {

class Within {
 public:
  explicit Within(MemoryContext context) : comparison_(context), a_(context), b_(context) {}

  bool evaluate(FunctionCallInfo fcinfo, Call& call, MeasureKind kind) {
    const bool has_rho = kind == MeasureKind::kGed;
    const int limit_at = has_rho ? 3 : 2;
    const Comparison comparison = comparison_.read(
        call, CommonArguments::at(fcinfo, limit_at + 1, kind, has_rho ? PG_GETARG_FLOAT8(2) : 0));
    const Series a = a_.read(call, PG_GETARG_DATUM(0), "a");
    const Series b = b_.read(call, PG_GETARG_DATUM(1), "b");
    const Grid grid(a, b, comparison);
    const double limit = PG_GETARG_FLOAT8(limit_at);
    // The server orders NaN above every number.
    return std::isnan(limit) || distance_within(grid, limit, call.workspace()).has_value();
  }

 private:
  ComparisonReader comparison_;
  SeriesReader a_;
  SeriesReader b_;
};

}  // namespace

TIMEWARP_FUNCTION(timewarp_dtw_within) {
  PG_RETURN_BOOL(lasting_site_state<Within>(fcinfo).evaluate(fcinfo, call, MeasureKind::kDtw));
}

TIMEWARP_FUNCTION(timewarp_ged_within) {
  PG_RETURN_BOOL(lasting_site_state<Within>(fcinfo).evaluate(fcinfo, call, MeasureKind::kGed));
}

}  // namespace timewarp::pg
