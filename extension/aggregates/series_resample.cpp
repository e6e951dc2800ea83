// series_resample. Its transition functions take (state, at, value, step, method [, span
// [, options]]), of the types that each aggregate declares.

#include <array>
#include <optional>
#include <string>

#include "extension/aggregates/aggregate_state.hpp"
#include "extension/aggregates/reading_value.hpp"
#include "extension/aggregates/resample_settings.hpp"
#include "extension/arguments/series_array.hpp"
#include "extension/server/call_site.hpp"
#include "extension/server/warning.hpp"

namespace timewarp::pg {
namespace {

// Parses all arguments but the reading, and does so again only when their bytes change.
class AxisReader {
 public:
  explicit AxisReader(MemoryContext context)
      : memory_(context),
        axis_context_(call_server([context] {
          return AllocSetContextCreateInternal(context, "timewarp grid", ALLOCSET_SMALL_SIZES);
        })),
        given_(kMostArguments, &memory_.workspace()),
        settings_(&memory_.workspace()) {}

  const TimeAxis& read(FunctionCallInfo fcinfo, Call& call) {
    if (is_constant_ && axis_) return *axis_;
    if (type_ == InvalidOid) {
      type_ = get_fn_expr_argtype(fcinfo->flinfo, 1);
      takes_points_ = get_fn_expr_argtype(fcinfo->flinfo, 2) != FLOAT8OID;
      is_constant_ = are_constant_arguments(fcinfo, kStep);
    }
    for (int k = kStep; k < PG_NARGS(); ++k) {
      const Datum& value = fcinfo->args[k].value;
      const std::string_view bytes =
          k == kStep ? bytes_of_step(call, value) : read_bytes(call, value);
      if (bytes == given_[k]) continue;
      axis_.reset();
      given_[k] = bytes;
    }
    return axis_ ? *axis_ : parse(fcinfo, call);
  }

  [[nodiscard]] std::string_view settings() const { return settings_; }
  [[nodiscard]] bool is_constant() const { return is_constant_; }
  [[nodiscard]] bool takes_points() const { return takes_points_; }

 private:
  enum Argument { kStep = 3, kMethod, kSpan, kOptions, kMostArguments };

  std::string_view bytes_of_step(Call& call, const Datum& step) const {
    if (type_ == NUMERICOID) return read_bytes(call, step);
    if (is_time_type(type_)) return {DatumGetPointer(step), sizeof(Interval)};
    return {FLOAT8PASSBYVAL ? reinterpret_cast<const char*>(&step) : DatumGetPointer(step), 8};
  }

  const TimeAxis& parse(FunctionCallInfo fcinfo, Call& call) {
    MemoryContextReset(axis_context_);
    const ContextScope scope(axis_context_);
    ResampleSettings settings(call.workspace());
    settings.fixed.method = parse_resampling(given_[kMethod]);
    if (PG_NARGS() > kOptions)
      settings.read_options(call.detoast(PG_GETARG_DATUM(kOptions)), type_);
    const TimeAxis axis(type_, PG_GETARG_DATUM(kStep),
                        PG_NARGS() > kSpan ? std::optional(PG_GETARG_DATUM(kSpan)) : std::nullopt,
                        !settings.time_zone.empty());
    settings.fixed.grid = axis.grid();
    settings.encode(settings_);
    return axis_.emplace(axis);
  }

  LastingMemory memory_;
  MemoryContext axis_context_;
  Oid type_ = InvalidOid;
  bool takes_points_ = false;
  bool is_constant_ = false;
  std::pmr::vector<std::pmr::string> given_;
  std::pmr::string settings_;
  std::optional<TimeAxis> axis_;
};

// Refuses a grid that is too large. The bins of the first and the last reading set its open ends.
TimeGrid even_grid(const GridSettings& grid, int64_t first_reading, int64_t last_reading,
                   int64_t coordinates) {
  constexpr int64_t kOpen = GridSettings::kFromReadings;
  const int64_t first = grid.first_bin != kOpen ? grid.first_bin : first_reading;
  const int64_t end = std::max(grid.end_bin != kOpen ? grid.end_bin : last_reading + 1, first);
  require_grid_fits(TimeGrid::bins_between(first, end), coordinates, max_memory());
  return {first, end - first, grid.step};
}

}  // namespace

TIMEWARP_FUNCTION(timewarp_series_resample_step) {
  if (has_null_argument(fcinfo)) return return_state(fcinfo);
  auto& reader = call_site_cache<AxisReader>(fcinfo);
  const TimeAxis& axis = reader.read(fcinfo, call);
  const ReadingValue value(call, PG_GETARG_DATUM(2), reader.takes_points());
  const int64_t coordinates = std::ssize(value.point());
  const std::optional<Instant> at =
      value.missing_count() < coordinates ? axis.locate(PG_GETARG_DATUM(1)) : std::nullopt;
  if (!at) return return_state(fcinfo);
  auto& buffer = state_to_fill<RowBuffer>(fcinfo);
  // A span that is too long is refused at the first row, not after a scan of all.
  if (buffer.row_count() == 0) even_grid(axis.grid(), at->bin, at->bin, coordinates);
  if (!reader.is_constant() || buffer.row_count() == 0) buffer.require_settings(reader.settings());
  add_reading(buffer, *at, value.point(), reader.takes_points());
  return return_state(fcinfo);
}

TIMEWARP_FUNCTION(timewarp_series_resample_final) {
  const auto& buffer = read_state<RowBuffer>(fcinfo);
  Workspace& workspace = buffer.workspace();
  const ResampleSettings settings = ResampleSettings::decode(buffer.settings(), workspace);
  const Buffer<RowBuffer::Row> rows = buffer.sorted();
  if (rows.size() == 0) throw Error(ErrorKind::kMalformedBinary, "aggregate state is malformed");
  const int64_t first = instant_of(rows.span().front()).bin;
  const int64_t last = instant_of(rows.span().back()).bin;
  const int64_t coordinates = buffer.coordinates();

  const CalendarGrid& calendar = settings.fixed.grid.calendar;
  pg_tz* zone = settings.time_zone.empty() ? nullptr : find_time_zone(settings.time_zone);
  const Buffer<int64_t> edges = calendar.is_used()
                                    ? calendar.edges(zone, first, last, coordinates, workspace)
                                    : Buffer<int64_t>();
  const TimeGrid grid = calendar.is_used()
                            ? TimeGrid(edges.span())
                            : even_grid(settings.fixed.grid, first, last, coordinates);

  const NewSeries result = make_series(grid.length(), coordinates, buffer.one_point_a_row());
  const Resampled resampled =
      resample(rows.span(), coordinates, grid, settings.options(), result.values, workspace);
  if (!resampled.exists) PG_RETURN_NULL();
  if (resampled.is_blurred) warn(Warning::kRounding);
  if (resampled.positions_repeat) warn(Warning::kRepeatedPositions);
  return result.datum;
}

}  // namespace timewarp::pg
