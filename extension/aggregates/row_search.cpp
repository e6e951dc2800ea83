#include "extension/aggregates/row_search.hpp"

#include <cfloat>
#include <cmath>

#include "core/aggregate/keys.hpp"
#include "core/aggregate/readings.hpp"
#include "extension/aggregates/reading_value.hpp"
#include "extension/server/call_site.hpp"
#include "extension/server/warning.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/timestamp.h>
}

namespace timewarp::pg {
namespace {

// Keeps the settings of one call site, and parses them again only when an argument changes.
class RowSearchReader {
 public:
  explicit RowSearchReader(MemoryContext context)
      : context_(context),
        memory_(context),
        arguments_(&memory_.workspace()),
        settings_(&memory_.workspace()) {}

  std::string_view read(FunctionCallInfo fcinfo, Call& call, ParseRowSearch parse) {
    if (is_parsed_ && is_constant_) return settings_;
    if (arguments_.empty()) describe(fcinfo);
    for (int k = kFirstSetting; k < PG_NARGS(); ++k) {
      if (arguments_[k - kFirstSetting].has_changed(call, PG_GETARG_DATUM(k))) is_parsed_ = false;
    }
    if (is_parsed_) return settings_;
    parse(fcinfo, call, {type_}, settings_);
    normalises_ = ByteReader(settings_, "settings").get_struct<RowSearch>().normalised_length > 0;
    is_parsed_ = true;
    return settings_;
  }

  [[nodiscard]] Oid type() const { return type_; }
  [[nodiscard]] bool is_constant() const { return is_constant_; }
  [[nodiscard]] bool takes_points() const { return takes_points_; }
  [[nodiscard]] bool normalises() const { return normalises_; }

 private:
  static constexpr int kFirstSetting = 3;

  // The last value of an argument, which is a number or has a variable length.
  struct Argument {
    Oid type;
    ValueKey bytes;
    int64_t number = 0;

    bool has_changed(Call& call, Datum value) {
      if (type == INT4OID || type == INT8OID || type == FLOAT8OID) {
        const int64_t now = type == INT4OID ? DatumGetInt32(value) : DatumGetInt64(value);
        return std::exchange(number, now) != now;
      }
      const varlena* now = ValueKey::comparable(call, value);
      if (bytes.matches(now)) return false;
      bytes.remember(now);
      return true;
    }
  };

  void describe(FunctionCallInfo fcinfo) {
    type_ = get_fn_expr_argtype(fcinfo->flinfo, 1);
    takes_points_ = get_fn_expr_argtype(fcinfo->flinfo, 2) != FLOAT8OID;
    is_constant_ = are_constant_arguments(fcinfo, kFirstSetting);
    arguments_.reserve(PG_NARGS() - kFirstSetting);
    for (int k = kFirstSetting; k < PG_NARGS(); ++k)
      arguments_.push_back({get_fn_expr_argtype(fcinfo->flinfo, k), ValueKey(context_)});
  }

  MemoryContext context_;
  LastingMemory memory_;
  std::pmr::vector<Argument> arguments_;
  Oid type_ = InvalidOid;
  bool is_parsed_ = false;
  bool is_constant_ = false;
  bool takes_points_ = false;
  bool normalises_ = false;
  std::pmr::string settings_;
};

// Calls `add(key)`, unless the position is NaN.
template <class Add>
void with_key_of(Datum at, Oid type, Call& call, Add add) {
  if (type == NUMERICOID) {
    const std::string_view text = DatumGetCString(call_builtin(numeric_out, at));
    if (text.ends_with("Infinity")) refuse_infinite("at");
    if (text != "NaN") add(decimal_key(text, call.workspace()));
  } else if (type == FLOAT8OID) {
    if (std::isinf(DatumGetFloat8(at))) refuse_infinite("at");
    if (!std::isnan(DatumGetFloat8(at))) add(FixedKey::of_float(DatumGetFloat8(at)).bytes());
  } else {
    add(FixedKey::of_integer(type == INT8OID ? DatumGetInt64(at) : finite_time(at, type, "at"))
            .bytes());
  }
}

}  // namespace

Datum add_searched_row(FunctionCallInfo fcinfo, Call& call, ParseRowSearch parse) {
  if (has_null_argument(fcinfo)) return return_state(fcinfo);
  auto& reader = call_site_cache<RowSearchReader>(fcinfo);
  const std::string_view settings = reader.read(fcinfo, call, parse);
  const ReadingValue value(call, PG_GETARG_DATUM(2), reader.takes_points());
  if (!value.is_whole(value.missing_count())) return return_state(fcinfo);
  with_key_of(PG_GETARG_DATUM(1), reader.type(), call, [&](std::string_view key) {
    auto& buffer = state_to_fill<RowBuffer>(fcinfo);
    if (!reader.is_constant() || buffer.row_count() == 0) buffer.require_settings(settings);
    add_reading(buffer, key, value.point(), reader.takes_points(), reader.normalises());
  });
  return return_state(fcinfo);
}

std::pmr::string key_of_option(const JsonbValue& value, const char* option, Oid type, Call& call) {
  const ContextScope scope(call.context());
  Datum at = 0;
  if (is_time_type(type)) {
    const std::pmr::string text(
        json::read_string(value, option, R"(a time in a string, as in "2025-03-01 12:00")"),
        &call.workspace());
    // The key of a date is that of its midnight.
    if (type == DATEOID) type = TIMESTAMPOID;
    at = call_server([&] {
      return DirectFunctionCall3(type == TIMESTAMPOID ? timestamp_in : timestamptz_in,
                                 CStringGetDatum(text.c_str()), InvalidOid, Int32GetDatum(-1));
    });
    if (TIMESTAMP_NOT_FINITE(DatumGetTimestamp(at))) json::refuse(option, "a finite time");
  } else {
    const double number = json::read_number(value, option);
    at = NumericGetDatum(value.val.numeric);
    if (type == FLOAT8OID) at = Float8GetDatum(number);
    if (type == INT8OID) at = call_builtin(numeric_int8, call_builtin(numeric_floor, at));
  }
  std::pmr::string key(&call.workspace());
  with_key_of(at, type, call, [&](std::string_view bytes) { key = bytes; });
  return key;
}

SearchedRows::SearchedRows(const RowBuffer& buffer, Call& call)
    : call_(call),
      workspace_(buffer.workspace()),
      settings_(buffer.settings(), "aggregate state"),
      search_(settings_.get_struct<RowSearch>()),
      recording_(buffer, search_.normalised_length) {
  if (recording_.is_blurred()) warn(Warning::kRounding);
  if (recording_.positions_repeat()) warn(Warning::kRepeatedPositions);
}

bool SearchedRows::is_gap_before(int64_t point, Datum longest_numeric) const {
  if (search_.type == NUMERICOID) {
    Call scratch;
    const ContextScope scope(scratch.context());
    const Datum apart =
        call_builtin(numeric_sub, numeric_position(point), numeric_position(point - 1));
    workspace_.check_interrupts(256);
    return DatumGetBool(call_builtin(numeric_gt, apart, longest_numeric));
  }
  const std::string_view from = recording_.key(point - 1);
  const std::string_view to = recording_.key(point);
  workspace_.check_interrupts(2);
  if (search_.type != FLOAT8OID) {
    return static_cast<uint64_t>(integer_of_key(to)) - static_cast<uint64_t>(integer_of_key(from)) >
           search_.max_gap.whole;
  }
  // In float8, 0.8 - 0.7 is more than 0.1, but the user does not mean it to be.
  const double rounding =
      2 * DBL_EPSILON * std::max(std::abs(float_of_key(from)), std::abs(float_of_key(to)));
  return float_of_key(to) - float_of_key(from) > search_.max_gap.number + rounding;
}

std::pmr::vector<int64_t> SearchedRows::part_ends() const {
  std::pmr::vector<int64_t> ends(&workspace_);
  if (search_.max_gap.number < kInfinity) {
    const ContextScope scope(call_.context());
    const Datum longest = shortest_numeric(search_.max_gap.number);
    for (int64_t point = 1; point < series().length; ++point) {
      if (is_gap_before(point, longest)) ends.push_back(point);
    }
  }
  ends.push_back(series().length);
  return ends;
}

Oid SearchedRows::result_type() const {
  return is_time_type(search_.type) ? TIMESTAMPTZOID : NUMERICOID;
}

Datum SearchedRows::numeric_position(int64_t point) const {
  return parse_numeric(decimal_of_key(recording_.key(point), workspace_).c_str());
}

Datum SearchedRows::position(int64_t point) const {
  const ContextScope scope(call_.context());
  if (search_.type == NUMERICOID) return numeric_position(point);
  if (search_.type == FLOAT8OID) return shortest_numeric(float_of_key(recording_.key(point)));
  const Datum whole = Int64GetDatum(integer_of_key(recording_.key(point)));
  if (search_.type == TIMESTAMPTZOID) return whole;
  // As a cast does, this reads a timestamp or a date in the session's zone.
  return call_builtin(search_.type == INT8OID ? int8_numeric : timestamp_timestamptz, whole);
}

}  // namespace timewarp::pg
