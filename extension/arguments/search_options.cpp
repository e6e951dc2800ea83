#include "extension/arguments/search_options.hpp"

#include <optional>

#include "core/base/names.hpp"

namespace timewarp::pg {
namespace {

find::Stretch read_stretch(const JsonbValue& value) {
  constexpr const char* kForm = "[low, high] with 0 < low <= high, as in [0.5, 2]";
  if (json::array_length(value, "stretch", kForm) != 2) json::refuse("stretch", kForm);
  const find::Stretch stretch{json::read_number(json::element(value, 0), "stretch", kForm),
                              json::read_number(json::element(value, 1), "stretch", kForm)};
  if (stretch.low <= 0 || stretch.low > stretch.high) json::refuse("stretch", kForm);
  return stretch;
}

}  // namespace

void read_search_options(const varlena* jsonb, find::SearchOptions& options,
                         const std::function<void(const JsonbValue&)>& read_max_gap) {
  json::require_object(jsonb, R"('{"max_distance": 10}')");
  bool has_max_distance = false;
  std::optional<bool> normalise;
  json::for_each_member(jsonb, [&](std::string_view key, const JsonbValue& value) {
    if (key == "max_distance") {
      has_max_distance = true;
      const bool is_unlimited =
          value.type == jbvString && json::read_string(value, "", "") == "Infinity";
      if (!is_unlimited) options.max_distance = json::read_number(value, "max_distance");
    } else if (key == "znorm") {
      normalise = json::read_boolean(value, "znorm");
    } else if (key == "max_gap" && read_max_gap) {
      read_max_gap(value);
    } else if (key == "any_length") {
      options.any_length = json::read_boolean(value, "any_length") ? 1 : 0;
    } else if (key == "stretch") {
      options.stretch = read_stretch(value);
    } else if (key == "earliest") {
      options.earliest = json::read_boolean(value, "earliest") ? 1 : 0;
    } else {
      throw Error(ErrorKind::kInvalidParameter, "unknown option \"%.*s\" for %s",
                  quoted_length(key), key.data(), read_max_gap ? "dtw_search" : "warp_find")
          .with_hint(
              "Accepted options are max_distance, znorm, %sany_length, stretch and earliest. The "
              "radius, the metric and their options belong to the query.",
              read_max_gap ? "max_gap, " : "");
    }
  });
  if (options.any_length != 0 && normalise.value_or(false)) {
    throw Error(ErrorKind::kNotSupported, R"(option "any_length" does not go with option "znorm")")
        .with_hint("For normalised matches of other lengths, use option \"stretch\".");
  }
  if (options.any_length != 0 && options.stretch.is_given()) {
    throw Error(ErrorKind::kNotSupported,
                R"(option "any_length" does not go with option "stretch")")
        .with_hint("Both find matches of other lengths. Only stretch can ignore their level too.");
  }
  if (options.earliest != 0 && !has_max_distance) {
    throw Error(ErrorKind::kInvalidParameter, R"(option "earliest" needs option "max_distance")")
        .with_hint("To choose one, search without earliest, and see where the distances jump.");
  }
  options.normalise = normalise.value_or(options.any_length == 0) ? 1 : 0;
}

}  // namespace timewarp::pg
