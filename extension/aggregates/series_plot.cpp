// series_plot.

#include <algorithm>

#include "core/plot/sample_plot.hpp"
#include "extension/aggregates/row_buffer_state.hpp"
#include "extension/arguments/comparison_reader.hpp"
#include "extension/arguments/series_array.hpp"
#include "extension/server/aggregate.hpp"
#include "extension/server/lasting.hpp"

extern "C" {
#include <mb/pg_wchar.h>
#include <utils/builtins.h>
}

namespace timewarp::pg {
namespace {

using plot::PlotSample;

PlotSample* make_plot_sample(MemoryContext context) {
  return &make_in<PlotSample>(context,
                              make_in<LastingMemory>(context, context, max_memory()).workspace());
}

PlotSample& plot_sample_to_fill(FunctionCallInfo fcinfo) {
  MemoryContext context = aggregate_context(fcinfo);
  if (PG_ARGISNULL(0)) fcinfo->args[0] = {PointerGetDatum(make_plot_sample(context)), false};
  return *reinterpret_cast<PlotSample*>(PG_GETARG_POINTER(0));
}

const PlotSample& read_plot_sample(FunctionCallInfo fcinfo, int argument) {
  aggregate_context(fcinfo);
  return *reinterpret_cast<const PlotSample*>(PG_GETARG_POINTER(argument));
}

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
  plot_sample_to_fill(fcinfo).add(label, series);
  return return_state(fcinfo);
}

TIMEWARP_FUNCTION(timewarp_series_plot_combine) {
  if (!PG_ARGISNULL(1)) plot_sample_to_fill(fcinfo).merge(read_plot_sample(fcinfo, 1));
  return return_state(fcinfo);
}

TIMEWARP_FUNCTION(timewarp_series_plot_serialize) {
  const PlotSample& sample = read_plot_sample(fcinfo, 0);
  bytea* result = make_partial_state(sample.serialized_size());
  sample.serialize(VARDATA(result));
  PG_RETURN_BYTEA_P(result);
}

// The result need only last until the combine function has copied it.
TIMEWARP_FUNCTION(timewarp_series_plot_deserialize) {
  aggregate_context(fcinfo);
  PlotSample* sample = make_plot_sample(CurrentMemoryContext);
  sample->merge_serialized(read_bytes(call, PG_GETARG_DATUM(0)));
  PG_RETURN_POINTER(sample);
}

TIMEWARP_FUNCTION(timewarp_series_plot_final) {
  const std::pmr::string svg = plot::draw(read_plot_sample(fcinfo, 0));
  return call_server([&] {
    return PointerGetDatum(cstring_to_text_with_len(svg.data(), static_cast<int>(svg.size())));
  });
}

}  // namespace timewarp::pg
