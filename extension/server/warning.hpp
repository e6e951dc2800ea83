#pragma once

#include <cstdint>

namespace timewarp::pg {

enum class Warning : uint8_t {
  // Rounding to real moved a value by more than 1% of the range of its series. The code calls such
  // a series "blurred".
  kRounding,
  // An aggregate skipped a reading that lacks some of its coordinates.
  kPartialReading,
  // Most positions of a group occur more than once.
  kRepeatedPositions,
};

// Gives each warning at most once per statement.
void warn(Warning warning);
// Whether the current statement has already given it.
bool has_warned(Warning warning);

void install_warning_hooks();

}  // namespace timewarp::pg
