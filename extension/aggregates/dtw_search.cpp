// dtw_search. Its transition functions take (state, at, value, query, k [, options]).

#include <array>
#include <optional>

#include "core/aggregate/keys.hpp"
#include "core/aggregate/readings.hpp"
#include "core/base/names.hpp"
#include "core/find/row_search.hpp"
#include "extension/aggregates/reading_value.hpp"
#include "extension/aggregates/row_buffer_state.hpp"
#include "extension/aggregates/time_axis.hpp"
#include "extension/arguments/json.hpp"
#include "extension/arguments/repeated.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/aggregate.hpp"
#include "extension/server/call_site.hpp"
#include "extension/server/rows.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/fmgrprotos.h>
#include <utils/timestamp.h>
}

namespace timewarp::pg {
namespace {

uint64_t read_max_gap(const JsonbValue& value) {
  const std::string_view text =
      json::read_string(value, "max_gap", R"(an interval in a string, as in "5 minutes")");
  const Datum interval = call_server([text] {
    return DirectFunctionCall3(interval_in, CStringGetDatum(pnstrdup(text.data(), text.size())),
                               ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
  });
  return microseconds_of(DatumGetIntervalP(interval), "option \"max_gap\"");
}

void read_search_options(const varlena* jsonb, find::SearchOptions& options) {
  if (!json::is_object(jsonb)) {
    throw Error(ErrorKind::kInvalidParameter, "options must be a JSON object")
        .with_hint(R"(For example, '{"max_gap": "5 minutes"}'.)");
  }
  std::optional<bool> normalise;
  json::for_each_member(jsonb, [&](std::string_view key, const JsonbValue& value) {
    if (key == "max_distance") {
      const bool is_unlimited =
          value.type == jbvString && json::read_string(value, "", "") == "Infinity";
      if (!is_unlimited) options.max_distance = json::read_number(value, "max_distance");
    } else if (key == "znorm") {
      normalise = json::read_boolean(value, "znorm");
    } else if (key == "max_gap") {
      options.max_gap = read_max_gap(value);
    } else if (key == "any_length") {
      options.any_length = json::read_boolean(value, "any_length") ? 1 : 0;
    } else {
      throw Error(ErrorKind::kInvalidParameter, "unknown option \"%.*s\" for dtw_search",
                  quoted_length(key), key.data())
          .with_hint(
              "Accepted options are max_distance, znorm, max_gap and any_length. The radius, the "
              "metric and their options belong to the query.");
    }
  });
  if (options.any_length != 0 && normalise.value_or(false)) {
    throw Error(ErrorKind::kNotSupported, R"(option "any_length" does not go with option "znorm")")
        .with_hint("Only matches as long as the query can be normalised.");
  }
  options.normalise = normalise.value_or(options.any_length == 0) ? 1 : 0;
}

// Encodes the query, k and the options as the settings of the row buffer. It parses them again only
// when they change.
class SettingsReader {
 public:
  explicit SettingsReader(MemoryContext context)
      : memory_(context), query_(context), options_(context), settings_(&memory_.workspace()) {}

  std::string_view read(FunctionCallInfo fcinfo, Call& call) {
    if (is_constant_) return settings_;
    const varlena* query = ValueKey::comparable(call, PG_GETARG_DATUM(3));
    const varlena* options =
        PG_NARGS() > 5 ? ValueKey::comparable(call, PG_GETARG_DATUM(5)) : nullptr;
    if (query_.matches(query) && k_ == PG_GETARG_INT32(4) &&
        (options == nullptr || options_.matches(options)))
      return settings_;
    query_.forget();
    takes_points_ = get_fn_expr_argtype(fcinfo->flinfo, 2) != FLOAT8OID;
    find::SearchOptions parsed{.k = k_ = PG_GETARG_INT32(4)};
    if (options != nullptr) {
      read_search_options(call.detoast(PointerGetDatum(options)), parsed);
      options_.remember(options);
    }
    Workspace& home = memory_.workspace();
    settings_ = find::search_settings(read_query(call, PointerGetDatum(query), home), parsed, home);
    query_.remember(query);
    is_constant_ = is_constant_argument(fcinfo, 2) && is_constant_argument(fcinfo, 3) &&
                   (options == nullptr || is_constant_argument(fcinfo, 4));
    return settings_;
  }

  [[nodiscard]] bool is_constant() const { return is_constant_; }
  [[nodiscard]] bool takes_points() const { return takes_points_; }

 private:
  LastingMemory memory_;
  ValueKey query_;
  ValueKey options_;
  int32_t k_ = 0;
  bool is_constant_ = false;
  bool takes_points_ = false;
  std::pmr::string settings_;
};

}  // namespace

TIMEWARP_FUNCTION(timewarp_dtw_search_step) {
  if (has_null_argument(fcinfo)) return return_state(fcinfo);
  auto& reader = call_site_cache<SettingsReader>(fcinfo);
  const std::string_view settings = reader.read(fcinfo, call);
  const ReadingValue value(call, PG_GETARG_DATUM(2), reader.takes_points());
  if (!is_known(value.point())) return return_state(fcinfo);
  const FixedKey at = FixedKey::of_integer(finite_time(PG_GETARG_DATUM(1), "at"));
  RowBuffer& buffer = row_buffer_to_fill(fcinfo);
  if (!reader.is_constant() || buffer.row_count() == 0) buffer.require_settings(settings);
  add_reading(buffer, at.bytes(), value.point(), reader.takes_points());
  return return_state(fcinfo);
}

TIMEWARP_FUNCTION(timewarp_dtw_search_final) {
  const RowBuffer& buffer = read_row_buffer(fcinfo, 0);
  const std::pmr::vector<find::TimedMatch> matches = find::search_readings(buffer);
  warn_if_blurred(buffer);
  RowArray rows(fcinfo, call, std::array<Oid, 3>{TIMESTAMPTZOID, TIMESTAMPTZOID, FLOAT8OID},
                matches.size());
  for (const find::TimedMatch& match : matches) {
    std::array values{TimestampTzGetDatum(match.starts), TimestampTzGetDatum(match.ends),
                      Float8GetDatum(match.distance)};
    rows.add(values.data());
  }
  return rows.finish();
}

}  // namespace timewarp::pg
