#include "extension/arguments/pair.hpp"

#include "extension/arguments/known_distance.hpp"
#include "extension/arguments/repeated.hpp"
#include "extension/server/call_site.hpp"

namespace timewarp::pg {

namespace {

struct PairReaders {
  explicit PairReaders(MemoryContext context) : comparison(context), a(context), b(context) {}

  ComparisonReader comparison;
  SeriesReader a;
  SeriesReader b;
};

}  // namespace

Pair read_pair(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
  const int method_at = 5 + type.argument_count();
  Method method;
  if (PG_NARGS() > method_at) {
    method.kind = parse_method(read_bytes(call, PG_GETARG_DATUM(method_at)));
  }
  auto& readers = call_site_cache<PairReaders>(fcinfo);
  const Comparison& comparison =
      readers.comparison.read(call, CommonArguments::at(fcinfo, type, 2), method);
  const auto read = [&](SeriesReader& reader, int place, const char* name) {
    const std::optional<Series> known = KnownDistance::series_at(PG_GETARG_DATUM(place));
    return known ? *known : reader.read(call, PG_GETARG_DATUM(place), name);
  };
  const Series a = read(readers.a, 0, "a");
  const Series b = read(readers.b, 1, "b");
  return {Grid(a, b, comparison), method};
}

}  // namespace timewarp::pg
