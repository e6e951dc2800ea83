// dtw_within and ged_within.

#include <array>
#include <cmath>
#include <optional>

#include "core/methods.hpp"
#include "core/search/screen.hpp"
#include "extension/arguments/comparison.hpp"
#include "extension/arguments/repeated.hpp"
#include "extension/search/plain_series.hpp"
#include "extension/server/call_site.hpp"

namespace timewarp::pg {
namespace {

// The envelope goes round the steady argument: the one that last came twice running.
class Within {
 public:
  explicit Within(MemoryContext context)
      : memory_(context),
        comparison_(context),
        readers_{SeriesReader(context), SeriesReader(context)},
        screen_(memory_.workspace()) {}

  bool evaluate(FunctionCallInfo fcinfo, Call& call, MeasureKind kind) {
    const bool has_rho = kind == MeasureKind::kGed;
    const int limit_at = has_rho ? 3 : 2;
    const Comparison comparison = comparison_.read(
        call, CommonArguments::at(fcinfo, limit_at + 1, kind, has_rho ? PG_GETARG_FLOAT8(2) : 0));
    const double limit = PG_GETARG_FLOAT8(limit_at);

    std::array<Series, 2> series;
    std::optional<double> bound;
    if (readers_[steady_].holds(call, PG_GETARG_DATUM(steady_))) {
      const int other = 1 - steady_;
      const std::optional<Series> plain = plain_series(PG_GETARG_DATUM(other));
      if (plain && screen_.sifts_for(comparison)) bound = screen_.sift(*plain);
      if (bound && *bound > limit) return false;
      series[steady_] = readers_[steady_].last();
      series[other] = bound ? *plain : read(fcinfo, call, other, SeriesReader::Keep::kToasted);
    } else {
      screen_.forget();
      for (const int side : {0, 1})
        series[side] = read(fcinfo, call, side, SeriesReader::Keep::kAny);
      if (readers_[1 - steady_].repeated()) steady_ = 1 - steady_;
    }

    const Grid grid(series[0], series[1], comparison);
    // The server orders NaN above every number.
    if (std::isnan(limit) || limit == kInfinity) return true;
    const Grid steady_last(series[1 - steady_], series[steady_], comparison);
    Workspace& workspace = call.workspace();
    if (!bound && screen_.quick_bound(steady_last, limit, workspace) > limit) return false;
    return !screen_.rules_out_slowly(steady_last, limit, workspace) &&
           distance_within(grid, limit, workspace).has_value();
  }

 private:
  Series read(FunctionCallInfo fcinfo, Call& call, int side, SeriesReader::Keep keep) {
    return readers_[side].read(call, PG_GETARG_DATUM(side), side == 0 ? "a" : "b", keep);
  }

  LastingMemory memory_;
  ComparisonReader comparison_;
  std::array<SeriesReader, 2> readers_;
  int steady_ = 1;
  Screen screen_;
};

}  // namespace

TIMEWARP_FUNCTION(timewarp_dtw_within) {
  PG_RETURN_BOOL(call_site_cache<Within>(fcinfo).evaluate(fcinfo, call, MeasureKind::kDtw));
}

TIMEWARP_FUNCTION(timewarp_ged_within) {
  PG_RETURN_BOOL(call_site_cache<Within>(fcinfo).evaluate(fcinfo, call, MeasureKind::kGed));
}

}  // namespace timewarp::pg
