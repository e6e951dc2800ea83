#pragma once

namespace timewarp::pg {

// Warns that rounding to real moved a value by more than 1% of the range of its series. The code
// calls such a series "blurred". Warns at most once per statement.
void warn_of_rounding();
// Whether the current statement has already given that warning.
bool has_warned_of_rounding();

void install_warning_hooks();

}  // namespace timewarp::pg
