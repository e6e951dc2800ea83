// series_resample. Its transition functions take (state, at, value, step, method [, span]), of the
// types that each aggregate declares.

#include <optional>
#include <string>

#include "core/aggregate/readings.hpp"
#include "extension/aggregates/reading_value.hpp"
#include "extension/aggregates/row_buffer_state.hpp"
#include "extension/aggregates/time_axis.hpp"
#include "extension/arguments/comparison_reader.hpp"
#include "extension/server/aggregate.hpp"
#include "extension/server/call_site.hpp"
#include "extension/server/warning.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
}

namespace timewarp::pg {
namespace {

// Builds the TimeAxis from the step, the method and the span, and rebuilds it only when their bytes
// change.
class AxisReader {
 public:
  explicit AxisReader(MemoryContext context)
      : memory_(context),
        axis_context_(call_server([context] {
          return AllocSetContextCreateInternal(context, "timewarp grid", ALLOCSET_SMALL_SIZES);
        })),
        step_(&memory_.workspace()),
        method_(&memory_.workspace()),
        span_(&memory_.workspace()) {}

  const TimeAxis& read(FunctionCallInfo fcinfo, Call& call) {
    if (is_constant_ && axis_) return *axis_;
    const bool has_span = PG_NARGS() > 5;
    if (type_ == InvalidOid) {
      type_ = get_fn_expr_argtype(fcinfo->flinfo, 1);
      takes_points_ = get_fn_expr_argtype(fcinfo->flinfo, 2) != FLOAT8OID;
      is_constant_ = is_constant_argument(fcinfo, 2) && is_constant_argument(fcinfo, 3) &&
                     (!has_span || is_constant_argument(fcinfo, 4));
    }
    const std::string_view step = bytes_of_step(call, fcinfo->args[3].value);
    const std::string_view method = read_bytes(call, PG_GETARG_DATUM(4));
    const std::string_view span = has_span ? read_bytes(call, PG_GETARG_DATUM(5)) : "";
    if (axis_ && step == step_ && method == method_ && span == span_) return *axis_;
    axis_.reset();
    step_ = step;
    method_ = method;
    span_ = span;
    MemoryContextReset(axis_context_);
    const ContextScope scope(axis_context_);
    return axis_.emplace(type_, PG_GETARG_DATUM(3), parse_resampling(method),
                         has_span ? std::optional(PG_GETARG_DATUM(5)) : std::nullopt);
  }

  [[nodiscard]] bool takes_points() const { return takes_points_; }

 private:
  std::string_view bytes_of_step(Call& call, const Datum& step) const {
    if (type_ == NUMERICOID) return read_bytes(call, step);
    if (type_ == INT8OID || type_ == FLOAT8OID || type_ == FLOAT4OID)
      return {FLOAT8PASSBYVAL ? reinterpret_cast<const char*>(&step) : DatumGetPointer(step), 8};
    return {DatumGetPointer(step), sizeof(Interval)};
  }

  LastingMemory memory_;
  MemoryContext axis_context_;
  Oid type_ = InvalidOid;
  bool takes_points_ = false;
  bool is_constant_ = false;
  std::pmr::string step_;
  std::pmr::string method_;
  std::pmr::string span_;
  std::optional<TimeAxis> axis_;
};

}  // namespace

TIMEWARP_FUNCTION(timewarp_series_resample_step) {
  if (has_null_argument(fcinfo)) return return_state(fcinfo);
  auto& reader = call_site_cache<AxisReader>(fcinfo);
  const TimeAxis& axis = reader.read(fcinfo, call);
  const ReadingValue value(call, PG_GETARG_DATUM(2), reader.takes_points());
  const std::optional<Instant> at =
      is_known(value.point()) ? axis.locate(PG_GETARG_DATUM(1)) : std::nullopt;
  if (!at) return return_state(fcinfo);
  require_grid_fits(static_cast<double>(axis.grid().length), std::ssize(value.point()),
                    max_memory());
  add_reading(row_buffer_to_fill(fcinfo), axis.grid(), *at, value.point(), reader.takes_points());
  return return_state(fcinfo);
}

TIMEWARP_FUNCTION(timewarp_series_resample_final) {
  const RowBuffer& buffer = read_row_buffer(fcinfo, 0);
  Resampler resampler(buffer, max_memory());
  if (!resampler.has_result()) PG_RETURN_NULL();
  const NewSeries result =
      make_series(resampler.length(), buffer.coordinates(), buffer.one_point_a_row());
  if (resampler.write(result.values)) warn_of_rounding();
  return result.datum;
}

}  // namespace timewarp::pg
