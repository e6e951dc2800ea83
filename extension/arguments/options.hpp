#pragma once

#include <cstdint>
#include <span>

#include "core/measures/comparison.hpp"
#include "extension/server/call.hpp"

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

// Takes a detoasted jsonb. The vectors are allocated in `context`.
Options parse_options(const varlena* jsonb, const MeasureType& type, MemoryContext context);

}  // namespace timewarp::pg
