// span_plot.

#include "core/plot/span_plot.hpp"

#include <cinttypes>

#include "extension/arguments/repeated.hpp"
#include "extension/server/call_site.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/array.h>
#include <utils/builtins.h>
#include <utils/rangetypes.h>
#include <utils/typcache.h>
}

namespace timewarp::pg {
namespace {

// The points of the series that a range holds. There are none if `last` is under `first`.
plot::Span points_in(Datum range, int64_t length) {
  return call_server([&] {
    RangeBound lower;
    RangeBound upper;
    bool is_empty = false;
    range_deserialize(lookup_type_cache(INT4RANGEOID, TYPECACHE_RANGE_INFO),
                      DatumGetRangeTypeP(range), &lower, &upper, &is_empty);
    if (is_empty) return plot::Span{0, -1};
    // The server stores an int4range with its lower end and without its upper end.
    const int64_t first = lower.infinite ? 1 : DatumGetInt32(lower.val);
    const int64_t end = upper.infinite ? length + 1 : DatumGetInt32(upper.val);
    return plot::Span{std::max<int64_t>(first, 1) - 1, std::min(end - 1, length) - 1};
  });
}

Buffer<plot::Span> read_spans(Call& call, Datum datum, int64_t length) {
  const ContextScope scope(call.context());
  auto* array = reinterpret_cast<ArrayType*>(const_cast<varlena*>(call.detoast(datum)));
  Datum* ranges = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  call_server([&] {
    deconstruct_array(array, INT4RANGEOID, -1, false, TYPALIGN_INT, &ranges, &nulls, &count);
  });
  Buffer<plot::Span> spans(count, call.workspace());
  for (int k = 0; k < count; ++k) {
    spans[k] = nulls[k] ? plot::Span{0, -1} : points_in(ranges[k], length);
    if (spans[k].last < spans[k].first) {
      throw Error(ErrorKind::kInvalidParameter, "span %d holds no point of the series", k + 1)
          .with_hint("The points are 1 to %" PRId64
                     ". Write a span as int4range(first_point, last_point, '[]').",
                     length);
    }
    call.workspace().check_interrupts(64);
  }
  return spans;
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_span_plot) {
  const Series series =
      call_site_cache<SeriesReader>(fcinfo).read(call, PG_GETARG_DATUM(0), "series");
  const Buffer<plot::Span> spans = read_spans(call, PG_GETARG_DATUM(1), series.length);
  const std::pmr::string svg = plot::draw(series, spans.span(), call.workspace());
  return call_server([&] {
    return PointerGetDatum(cstring_to_text_with_len(svg.data(), static_cast<int>(svg.size())));
  });
}

}  // namespace timewarp::pg
