// dtw_plot and ged_plot.

#include "core/plot/plot.hpp"

#include "extension/arguments/pair.hpp"

extern "C" {
#include <utils/builtins.h>
}

namespace timewarp::pg {
namespace {

Datum return_plot(FunctionCallInfo fcinfo, Call& call, MeasureKind kind) {
  const Pair pair = read_pair(fcinfo, call, kind);
  const Alignment alignment = align(pair.grid, call.workspace());
  const std::pmr::string svg = plot::draw(pair.grid, alignment, call.workspace());
  return call_server([&] {
    return PointerGetDatum(cstring_to_text_with_len(svg.data(), static_cast<int>(svg.size())));
  });
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_dtw_plot) { return return_plot(fcinfo, call, MeasureKind::kDtw); }
TIMEWARP_FUNCTION(timewarp_ged_plot) { return return_plot(fcinfo, call, MeasureKind::kGed); }

}  // namespace timewarp::pg
