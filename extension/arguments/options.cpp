#include <cinttypes>
#include <cmath>
#include <string_view>

#include "core/base/limits.hpp"
#include "core/base/names.hpp"
#include "core/base/series.hpp"
#include "core/gold_sharir/gold_sharir.hpp"
#include "extension/arguments/json.hpp"
#include "extension/arguments/options.hpp"

namespace timewarp::pg {
namespace {

constexpr const char* kFacetsForm = R"(an array of vectors of one length, as in [[1,0],[0,1]])";
constexpr const char* kVectorForm = "an array with a number for each coordinate, as in [0.5]";

using json::array_length;
using json::element;
using json::read_number;
using json::refuse;

int64_t vector_length(const JsonbValue& value, const char* option, const char* form) {
  const int64_t length = array_length(value, option, form);
  if (length <= kMaxCoordinates) return length;
  throw Error(ErrorKind::kLimitExceeded,
              "option \"%s\" has %" PRId64 " coordinates, the limit is %" PRId64, option, length,
              kMaxCoordinates);
}

std::span<double> allocate_numbers(int64_t count) {
  void* numbers = call_server([count] { return palloc(count * sizeof(double)); });
  return {static_cast<double*>(numbers), static_cast<size_t>(count)};
}

void read_vector(const JsonbValue& value, std::span<double> out, const char* option,
                 const char* form) {
  if (array_length(value, option, form) != std::ssize(out)) refuse(option, form);
  for (int64_t c = 0; c < std::ssize(out); ++c) {
    out[c] = read_number(element(value, c), option, form);
  }
  ServerHost().poll();
}

void read_facets(const JsonbValue& value, Options& options) {
  options.facet_count = array_length(value, "facets", kFacetsForm);
  require_facet_count(options.facet_count);
  const int64_t coordinates = vector_length(element(value, 0), "facets", kFacetsForm);
  const std::span<double> facets = allocate_numbers(options.facet_count * coordinates);
  for (int64_t f = 0; f < options.facet_count; ++f) {
    read_vector(element(value, f), facets.subspan(f * coordinates, coordinates), "facets",
                kFacetsForm);
  }
  options.facets = facets;
}

std::span<const double> read_coordinates(const JsonbValue& value, const char* option) {
  const std::span<double> point = allocate_numbers(vector_length(value, option, kVectorForm));
  read_vector(value, point, option, kVectorForm);
  return point;
}

int read_box_size(const JsonbValue& value) {
  constexpr const char* kForm = "a whole number, 2 or more, or \"auto\"";
  if (value.type == jbvString &&
      std::string_view(value.val.string.val, value.val.string.len) == "auto") {
    return gold_sharir::kGrowingBoxes;
  }
  const double size = read_number(value, "box_size", kForm);
  if (size < 2 || size != std::floor(size)) refuse("box_size", kForm);
  return static_cast<int>(std::min<double>(size, PG_INT32_MAX));
}

std::array<int32_t, 4> read_relax(const JsonbValue& value) {
  constexpr const char* kForm =
      "a number of points, or four: for the start and end of a, then of b";
  std::array<double, 4> given{};
  if (value.type == jbvNumeric) {
    given.fill(read_number(value, "relax"));
  } else {
    read_vector(value, given, "relax", kForm);
  }
  std::array<int32_t, 4> relax{};
  std::ranges::transform(given, relax.begin(), parse_relax);
  return relax;
}

// Reads max_slope, normalize or relax. Returns false for any other key.
bool read_path_option(std::string_view key, const JsonbValue& value, const MeasureType& type,
                      Options& options) {
  if (key == "max_slope") {
    options.paths.max_slope = read_number(value, "max_slope");
  } else if (key == "normalize") {
    if (!type.grows_with_length) refuse_option("normalize", type);
    constexpr const char* kForm = R"(true, false or "matched")";
    const bool is_matched = value.type != jbvBool;
    if (is_matched && json::read_string(value, "normalize", kForm) != "matched")
      refuse("normalize", kForm);
    options.normalize = is_matched || value.val.boolean;
    options.paths.normalizes_each_end = is_matched;
  } else if (key == "relax") {
    if (!type.takes_step_patterns) refuse_option("relax", type);
    options.paths.relax = read_relax(value);
  } else {
    return false;
  }
  return true;
}

[[noreturn]] void refuse_unknown(std::string_view key, const MeasureType& type,
                                 std::string_view others) {
  std::string accepted = std::string(others) + "facets";
  for (const Parameter& parameter : type.numbers.subspan(type.argument_count()))
    accepted.append(", ").append(parameter.name);
  if (type.vector_option != nullptr) accepted.append(", ").append(type.vector_option);
  if (type.grows_with_length) accepted.append(", normalize");
  accepted.append(type.takes_step_patterns ? ", max_slope, relax, step_pattern" : ", max_slope");
  throw Error(ErrorKind::kInvalidParameter, "unknown option \"%.*s\" for %s", quoted_length(key),
              key.data(), type.title)
      .with_hint("Accepted options are %s%s.", accepted.c_str(),
                 others.empty() ? " and, with method gold_sharir, box_size" : "");
}

// Returns false if the measure has no such option.
bool read_option(std::string_view key, const JsonbValue& value, const MeasureType& type,
                 Options& options) {
  const auto named = std::ranges::find(
      type.numbers, key, [](const Parameter& each) { return std::string_view(each.name); });
  if (key == "facets") {
    read_facets(value, options);
  } else if (key == "box_size") {
    options.box_size = read_box_size(value);
  } else if (named != type.numbers.end() && !named->is_argument()) {
    options.parameters.numbers.at(named - type.numbers.begin()) = read_number(value, named->name);
  } else if (type.vector_option != nullptr && key == type.vector_option) {
    options.parameters.vector = read_coordinates(value, type.vector_option);
  } else {
    return read_path_option(key, value, type, options);
  }
  return true;
}

std::string example_options(const MeasureType& type) {
  const std::string start = "options => '{";
  if (type.argument_count() < std::ssize(type.numbers))
    return start + '"' + type.numbers[type.argument_count()].name + R"(": 0.5}')";
  return type.vector_option == nullptr ? start + "}'"
                                       : start + '"' + type.vector_option + R"(": [0.5]}')";
}

}  // namespace

void refuse_box_size() {
  throw Error(ErrorKind::kInvalidParameter,
              "option \"box_size\" applies only to method gold_sharir")
      .with_hint("Leave it out, or add method => 'gold_sharir' to a function that takes one.");
}

Options parse_options(const varlena* jsonb, const MeasureType& type, MemoryContext context,
                      const OtherOptions& others) {
  json::require_object(jsonb, example_options(type).c_str());
  const ContextScope scope(context);
  Options options{.parameters = Parameters::usual(type)};
  std::optional<std::string_view> pattern;
  bool has_weight = false;
  json::for_each_member(jsonb, [&](std::string_view key, const JsonbValue& value) {
    has_weight = has_weight || key == "diagonal_weight";
    if (key == "step_pattern") {
      pattern = json::read_string(value, "step_pattern", R"(a name, as in "symmetricP1")");
    } else if (!(others.read && others.read(key, value)) &&
               !read_option(key, value, type, options)) {
      refuse_unknown(key, type, others.names);
    }
  });
  if (options.paths.normalizes_each_end) normalize_by_matched_points(type, options.paths);
  if (pattern) set_step_pattern(*pattern, type, has_weight, options.parameters, options.paths);
  return options;
}

}  // namespace timewarp::pg
