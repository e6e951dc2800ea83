#pragma once

#include <cinttypes>
#include <cmath>
#include <cstdint>
#include <limits>

#include "core/base/error.hpp"

namespace timewarp {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// These limits keep the work on one SIMD vector of cells short, so that a cancel is seen promptly.
inline constexpr int64_t kMaxCoordinates = 4096;
inline constexpr int64_t kMaxFacets = 1024;

// For the numbers in options. It keeps every product with a coordinate finite, so no NaN arises.
inline constexpr double kMaxOptionMagnitude = 1e100;

inline void require_facet_count(int64_t count) {
  if (count <= kMaxFacets) return;
  throw Error(ErrorKind::kLimitExceeded,
              "option \"facets\" has %" PRId64 " facets, the limit is %" PRId64, count, kMaxFacets);
}

inline void require_option_magnitude(double value, const char* option) {
  if (std::abs(value) <= kMaxOptionMagnitude) return;
  throw Error(ErrorKind::kOutOfRange, "option \"%s\" is out of range, the limit is %g in magnitude",
              option, kMaxOptionMagnitude);
}

}  // namespace timewarp
