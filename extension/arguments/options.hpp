#pragma once

#include <cstdint>
#include <span>

#include "extension/server/call.hpp"

namespace timewarp::pg {

enum class MeasureKind { kDtw, kGed };

// The `options` argument, checked for its form. The core checks what the values mean.
struct Options {
  std::span<const double> facets = {};
  int64_t facet_count = 0;
  double penalty = 0;
  double diagonal_weight = 1;
  std::span<const double> gap_slope = {};
  // 0 when absent.
  int box_size = 0;
};

// Takes a detoasted jsonb. The vectors are allocated in `context`.
Options parse_options(const varlena* jsonb, MeasureKind kind, MemoryContext context);

}  // namespace timewarp::pg
