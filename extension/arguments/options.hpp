#pragma once

#include <cstdint>
#include <span>

#include "core/measures/comparison.hpp"
#include "extension/server/call.hpp"

namespace timewarp::pg {

// The `options` argument, checked for its form. The core checks what the values mean.
struct Options {
  std::span<const double> facets = {};
  int64_t facet_count = 0;
  // The measure's own, with their usual values where they are absent.
  Parameters parameters = {};
  PathRules paths = {};
  bool normalize = false;
  // As in Method, and 0 when absent.
  int box_size = 0;
};

// Takes a detoasted jsonb. The vectors are allocated in `context`.
Options parse_options(const varlena* jsonb, const MeasureType& type, MemoryContext context);

}  // namespace timewarp::pg
