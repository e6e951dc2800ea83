// dtw_within and ged_within.

#include <array>
#include <cmath>
#include <optional>

#include "core/exact/methods.hpp"
#include "core/search/cascade.hpp"
#include "extension/arguments/comparison_reader.hpp"
#include "extension/arguments/measure_function.hpp"
#include "extension/arguments/plain_series.hpp"
#include "extension/arguments/repeated.hpp"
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
        cascade_(memory_.workspace()) {}

  bool evaluate(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
    const Comparison& comparison = comparison_.read(call, CommonArguments::at(fcinfo, type, 2, 1));
    const double threshold = PG_GETARG_FLOAT8(2 + type.argument_count());

    std::array<Series, 2> series;
    std::optional<double> bound;
    if (readers_[steady_].holds(call, PG_GETARG_DATUM(steady_))) {
      const int other = 1 - steady_;
      const std::optional<Series> plain = plain_series(PG_GETARG_DATUM(other));
      if (plain && (steady_ == 1 || comparison.paths.is_usual()
                        ? cascade_.last_was(comparison)
                        : cascade_.last_was(comparison.transposed())))
        bound = cascade_.repeat(*plain);
      if (bound && *bound > threshold) return false;
      series[steady_] = readers_[steady_].last();
      series[other] = bound ? *plain : read(fcinfo, call, other, SeriesReader::Keep::kToasted);
    } else {
      cascade_.forget();
      for (const int side : {0, 1})
        series[side] = read(fcinfo, call, side, SeriesReader::Keep::kAny);
      if (readers_[1 - steady_].repeated()) steady_ = 1 - steady_;
    }

    const Grid grid(series[0], series[1], comparison);
    // The server orders NaN above every number.
    if (std::isnan(threshold) || threshold == kInfinity) return true;
    const Grid steady_last(series[1 - steady_], series[steady_],
                           steady_ == 1 ? comparison : comparison.transposed());
    Workspace& workspace = call.workspace();
    if (!bound && cascade_.quick_bound(steady_last, threshold, workspace) > threshold) return false;
    return !cascade_.rules_out_slowly(steady_last, threshold, workspace) &&
           distance_within(grid, threshold, workspace).has_value();
  }

 private:
  Series read(FunctionCallInfo fcinfo, Call& call, int side, SeriesReader::Keep keep) {
    return readers_[side].read(call, PG_GETARG_DATUM(side), side == 0 ? "a" : "b", keep);
  }

  LastingMemory memory_;
  ComparisonReader comparison_;
  std::array<SeriesReader, 2> readers_;
  int steady_ = 1;
  Cascade cascade_;
};

Datum return_within(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
  PG_RETURN_BOOL(call_site_cache<Within>(fcinfo).evaluate(fcinfo, call, type));
}

}  // namespace

#define TIMEWARP_WITHIN_FUNCTION(name, Class) \
  TIMEWARP_MEASURE_FUNCTION(name, Class, _within, return_within)
TIMEWARP_MEASURES(TIMEWARP_WITHIN_FUNCTION)

}  // namespace timewarp::pg
