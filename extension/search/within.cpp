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

// The steady argument is the one that last had the same value in two calls in a row. It is taken
// for the query, so that its envelope serves many calls.
class Within {
 public:
  explicit Within(MemoryContext context)
      : memory_(context),
        comparison_(context),
        readers_{SeriesReader(context), SeriesReader(context)},
        prepared_({}, memory_.workspace()) {}

  bool evaluate(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
    const Comparison& comparison = comparison_.read(call, CommonArguments::at(fcinfo, type, 2, 1));
    const double threshold = PG_GETARG_FLOAT8(2 + type.argument_count());

    std::array<Series, 2> series;
    std::optional<double> bound;
    if (readers_[steady_].holds(call, PG_GETARG_DATUM(steady_))) {
      const int other = 1 - steady_;
      const std::optional<Series> plain = plain_series(PG_GETARG_DATUM(other));
      series[steady_] = readers_[steady_].last();
      prepare(series[steady_], comparison, true);
      if (plain) bound = prepared_.repeat_bound(*plain);
      if (bound && *bound > threshold) return false;
      series[other] = bound ? *plain : read(fcinfo, call, other, SeriesReader::Keep::kToasted);
    } else {
      // An error below must not leave the envelope of the last series.
      prepare({}, comparison, false);
      for (const int side : {0, 1})
        series[side] = read(fcinfo, call, side, SeriesReader::Keep::kAny);
      if (readers_[1 - steady_].repeated()) steady_ = 1 - steady_;
      prepare(series[steady_], comparison, false);
    }

    const Grid grid(series[0], series[1], comparison);
    // The server orders NaN above every number.
    if (std::isnan(threshold) || threshold == kInfinity) return true;
    Workspace& workspace = call.workspace();
    return !Cascade(prepared_, workspace).rules_out(series[1 - steady_], threshold, bound) &&
           distance_within(grid, threshold, workspace).has_value();
  }

 private:
  void prepare(const Series& steady, const Comparison& comparison, bool is_same) {
    const bool keeps_order = steady_ == 1 || comparison.paths.is_usual();
    prepared_.set_query({steady, keeps_order ? comparison : comparison.transposed()}, is_same);
  }

  Series read(FunctionCallInfo fcinfo, Call& call, int side, SeriesReader::Keep keep) {
    return readers_[side].read(call, PG_GETARG_DATUM(side), side == 0 ? "a" : "b", keep);
  }

  LastingMemory memory_;
  ComparisonReader comparison_;
  std::array<SeriesReader, 2> readers_;
  int steady_ = 1;
  PreparedQuery prepared_;
};

Datum return_within(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
  PG_RETURN_BOOL(call_site_cache<Within>(fcinfo).evaluate(fcinfo, call, type));
}

}  // namespace

#define TIMEWARP_WITHIN_FUNCTION(name, Class) \
  TIMEWARP_MEASURE_FUNCTION(name, Class, _within, return_within)
TIMEWARP_MEASURES(TIMEWARP_WITHIN_FUNCTION)

}  // namespace timewarp::pg
