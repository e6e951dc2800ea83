#include "extension/arguments/profile_request.hpp"

#include <string>

#include "core/measures/dtw.hpp"

namespace timewarp::pg {
namespace {

bool read_profile_option(std::string_view key, const JsonbValue& value, profile::Options& options) {
  if (key == "exclusion") {
    options.exclusion = json::read_count(value, "exclusion", 1);
  } else if (key == "rank") {
    options.rank = json::read_count(value, "rank", 1);
  } else if (key == "past_only") {
    options.past_only = json::read_boolean(value, "past_only") ? 1 : 0;
  } else if (key == "min_deviation") {
    constexpr const char* kForm = "a number, 0 or more";
    options.min_deviation = json::read_number(value, "min_deviation", kForm);
    if (options.min_deviation < 0) json::refuse("min_deviation", kForm);
  } else {
    return false;
  }
  return true;
}

}  // namespace

ProfileRequest read_profile_request(Call& call, const ProfileArguments& arguments,
                                    const varlena* jsonb, const OtherOptions& own) {
  profile::Options options{.length = arguments.length};
  Options of_dtw{.parameters = Parameters::usual(Dtw::kType)};
  if (jsonb != nullptr) {
    const std::string names =
        std::string(own.names) + "exclusion, rank, past_only, min_deviation, ";
    of_dtw =
        parse_options(jsonb, Dtw::kType, call.context(),
                      {names, [&](std::string_view key, const JsonbValue& value) {
                         return own.read(key, value) || read_profile_option(key, value, options);
                       }});
  }
  if (of_dtw.box_size != 0) refuse_box_size();
  options.normalise = arguments.normalise ? 1 : 0;
  const Comparison comparison{Measure(Dtw::kType, of_dtw.parameters),
                              {arguments.metric, of_dtw.facets, of_dtw.facet_count},
                              parse_radius(arguments.radius),
                              of_dtw.paths,
                              of_dtw.normalize};
  validate(comparison.metric, call.workspace());
  validate(comparison);
  profile::validate(options, comparison);
  return {options, comparison};
}

}  // namespace timewarp::pg
