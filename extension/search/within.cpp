// dtw_within and ged_within.

#include <cmath>
#include <utility>

#include "core/methods.hpp"
#include "core/search/screen.hpp"
#include "extension/arguments/comparison.hpp"
#include "extension/search/lasting.hpp"
#include "extension/search/repeated.hpp"

namespace timewarp::pg {
namespace {

class Within {
 public:
  explicit Within(MemoryContext context)
      : memory_(context),
        comparison_(context),
        a_(context),
        b_(context),
        screen_(memory_.workspace()) {}

  bool evaluate(FunctionCallInfo fcinfo, Call& call, MeasureKind kind) {
    const bool has_rho = kind == MeasureKind::kGed;
    const int limit_at = has_rho ? 3 : 2;
    const Comparison comparison = comparison_.read(
        call, CommonArguments::at(fcinfo, limit_at + 1, kind, has_rho ? PG_GETARG_FLOAT8(2) : 0));
    const auto [a, b] = read_both(fcinfo, call);
    const Grid grid(a, b, comparison);
    const double limit = PG_GETARG_FLOAT8(limit_at);
    // The server orders NaN above every number.
    if (std::isnan(limit) || limit == kInfinity) return true;
    if (screen_.rules_out(a_is_steady_ ? Grid(b, a, comparison) : grid, limit, call.workspace())) {
      return false;
    }
    return distance_within(grid, limit, call.workspace()).has_value();
  }

 private:
  // The envelope goes round the steady argument. While that repeats, the other is not copied.
  std::pair<Series, Series> read_both(FunctionCallInfo fcinfo, Call& call) {
    using Keep = SeriesReader::Keep;
    SeriesReader& steady = a_is_steady_ ? a_ : b_;
    SeriesReader& other = a_is_steady_ ? b_ : a_;
    const bool still_steady = steady.holds(call, PG_GETARG_DATUM(a_is_steady_ ? 0 : 1));
    const Keep keep = still_steady ? Keep::kToasted : Keep::kAny;
    if (!still_steady) screen_.forget();
    const auto read = [&](SeriesReader& reader, int index, const char* name) {
      if (still_steady && &reader == &steady) return reader.last();
      return reader.read(call, PG_GETARG_DATUM(index), name, keep);
    };
    const Series a = read(a_, 0, "a");
    const Series b = read(b_, 1, "b");
    if (!still_steady && other.repeated()) a_is_steady_ = !a_is_steady_;
    return {a, b};
  }

  LastingMemory memory_;
  ComparisonReader comparison_;
  SeriesReader a_;
  SeriesReader b_;
  bool a_is_steady_ = false;
  Screen screen_;
};

}  // namespace

TIMEWARP_FUNCTION(timewarp_dtw_within) {
  PG_RETURN_BOOL(lasting_site_state<Within>(fcinfo).evaluate(fcinfo, call, MeasureKind::kDtw));
}

TIMEWARP_FUNCTION(timewarp_ged_within) {
  PG_RETURN_BOOL(lasting_site_state<Within>(fcinfo).evaluate(fcinfo, call, MeasureKind::kGed));
}

}  // namespace timewarp::pg
