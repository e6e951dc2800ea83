// dtw_plot and ged_plot.

#include "core/plot/plot.hpp"

#include "extension/arguments/measure_function.hpp"
#include "extension/arguments/pair.hpp"

extern "C" {
#include <utils/builtins.h>
}

namespace timewarp::pg {
namespace {

Datum return_plot(FunctionCallInfo fcinfo, Call& call, const MeasureType& type) {
  const Pair pair = read_pair(fcinfo, call, type);
  const Alignment alignment = align(pair.grid, call.workspace());
  const std::pmr::string svg = plot::draw(pair.grid, alignment, call.workspace());
  return call_server([&] {
    return PointerGetDatum(cstring_to_text_with_len(svg.data(), static_cast<int>(svg.size())));
  });
}

}  // namespace

#define TIMEWARP_PLOT_FUNCTION(name, Class) \
  TIMEWARP_MEASURE_FUNCTION(name, Class, _plot, return_plot)
TIMEWARP_MEASURES(TIMEWARP_PLOT_FUNCTION)

}  // namespace timewarp::pg
