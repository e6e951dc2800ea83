#pragma once

#include <cmath>
#include <span>

#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/measures/measure.hpp"

namespace timewarp {

// Geometric Edit Distance: a point is matched once, or left out for rho + gap_slope . point.
inline Measure ged_measure(double rho, std::span<const double> gap_slope = {}) {
  if (!std::isfinite(rho)) {
    throw Error(ErrorKind::kInvalidParameter, "rho must be a finite number");
  }
  for (const double weight : gap_slope) require_option_magnitude(weight, "gap_slope");
  return {.side_steps_pair = false, .side_cost = rho, .side_slope = gap_slope};
}

}  // namespace timewarp
