#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include "core/measures/comparison.hpp"
#include "extension/arguments/json.hpp"

namespace timewarp::pg {

// The parsed `options` argument. Only the JSON types and shapes have been checked; the core checks
// whether the values make sense.
struct Options {
  std::span<const double> facets = {};
  int64_t facet_count = 0;
  // The measure's own parameters, with defaults for those that are not given.
  Parameters parameters = {};
  PathRules paths = {};
  bool normalize = false;
  // The value for Method::box_size, or 0 if the option is not given.
  int box_size = 0;
};

// The options that a function has beside those of its measure.
struct OtherOptions {
  // For the hint at an unknown option. Each name is followed by a comma and a space.
  std::string_view names = {};
  // Returns false for a key that is none of them.
  std::function<bool(std::string_view key, const JsonbValue& value)> read = {};
};

// Takes a detoasted jsonb. The vectors are allocated in `context`.
Options parse_options(const varlena* jsonb, const MeasureType& type, MemoryContext context,
                      const OtherOptions& others = {});

// For a call that does not have method gold_sharir.
[[noreturn]] void refuse_box_size();

}  // namespace timewarp::pg
