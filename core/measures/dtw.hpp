#pragma once

#include "core/base/error.hpp"
#include "core/base/limits.hpp"
#include "core/measures/measure.hpp"

namespace timewarp {

// Dynamic Time Warping: every point is paired, some more than once.
inline Measure dtw_measure(double penalty = 0, double diagonal_weight = 1) {
  const auto check = [](double value, const char* option) {
    require_option_magnitude(value, option);
    if (value >= 0) return;
    throw Error(ErrorKind::kInvalidParameter, "option \"%s\" must be 0 or more, not %g", option,
                value);
  };
  check(penalty, "penalty");
  check(diagonal_weight, "diagonal_weight");
  return {.side_steps_pair = true, .diagonal_weight = diagonal_weight, .side_cost = penalty};
}

}  // namespace timewarp
