// The functions that draw the alignment of two series as SVG.

#include "core/plot/alignment_plot.hpp"

#include "extension/arguments/measure_function.hpp"
#include "extension/arguments/pair.hpp"
#include "extension/search/warp_query.hpp"

extern "C" {
#include <utils/builtins.h>
}

namespace timewarp::pg {
namespace {

Datum draw_pair(const Grid& grid, Call& call) {
  const std::pmr::string svg = plot::draw(grid, align(grid, call.workspace()), call.workspace());
  return call_server([&] {
    return PointerGetDatum(cstring_to_text_with_len(svg.data(), static_cast<int>(svg.size())));
  });
}

Datum return_plot(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
  return draw_pair(read_pair(fcinfo, call, type).grid, call);
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_plot) { return draw_pair(read_query_pair(fcinfo, call), call); }

#define TIMEWARP_PLOT_FUNCTION(name, Class) \
  TIMEWARP_MEASURE_FUNCTION(name, Class, _plot, return_plot)
TIMEWARP_MEASURES(TIMEWARP_PLOT_FUNCTION)

}  // namespace timewarp::pg
