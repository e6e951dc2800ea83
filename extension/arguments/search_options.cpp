#include "extension/arguments/search_options.hpp"

#include <optional>

#include "core/base/names.hpp"

namespace timewarp::pg {

void read_search_options(const varlena* jsonb, find::SearchOptions& options,
                         const std::function<void(const JsonbValue&)>& read_max_gap) {
  json::require_object(jsonb, R"('{"max_gap": "5 minutes"}')");
  std::optional<bool> normalise;
  json::for_each_member(jsonb, [&](std::string_view key, const JsonbValue& value) {
    if (key == "max_distance") {
      const bool is_unlimited =
          value.type == jbvString && json::read_string(value, "", "") == "Infinity";
      if (!is_unlimited) options.max_distance = json::read_number(value, "max_distance");
    } else if (key == "znorm") {
      normalise = json::read_boolean(value, "znorm");
    } else if (key == "max_gap") {
      read_max_gap(value);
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

}  // namespace timewarp::pg
