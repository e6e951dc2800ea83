// series_plot.

#include <algorithm>

#include "core/plot/sample_plot.hpp"
#include "extension/aggregates/aggregate_state.hpp"
#include "extension/arguments/series_array.hpp"

extern "C" {
#include <mb/pg_wchar.h>
#include <utils/builtins.h>
}

namespace timewarp::pg {
namespace {

using plot::PlotSample;

// Returns the label in UTF-8. Under SQL_ASCII the encoding is unknown, so the bytes are not
// converted.
std::string_view read_label(Call& call, Datum datum) {
  const std::string_view text = read_bytes(call, datum);
  if (GetDatabaseEncoding() == PG_UTF8 || GetDatabaseEncoding() == PG_SQL_ASCII ||
      std::ranges::all_of(text, [](char byte) { return !IS_HIGHBIT_SET(byte); }))
    return text;
  const ContextScope scope(call.context());
  return call_server(
      [&] { return pg_server_to_any(text.data(), static_cast<int>(text.size()), PG_UTF8); });
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_series_plot_step) {
  const Series series =
      PG_ARGISNULL(1) ? Series() : read_real_series(call, PG_GETARG_DATUM(1), "series");
  if (series.empty()) return return_state(fcinfo);
  PlotSample::Label label;
  if (PG_NARGS() > 2 && !PG_ARGISNULL(2)) label = read_label(call, PG_GETARG_DATUM(2));
  state_to_fill<PlotSample>(fcinfo).add(label, series);
  return return_state(fcinfo);
}

TIMEWARP_PARALLEL_FUNCTIONS(timewarp_series_plot, PlotSample)

TIMEWARP_FUNCTION(timewarp_series_plot_final) {
  const std::pmr::string svg = plot::draw(read_state<PlotSample>(fcinfo));
  return call_server([&] {
    return PointerGetDatum(cstring_to_text_with_len(svg.data(), static_cast<int>(svg.size())));
  });
}

}  // namespace timewarp::pg
