#pragma once

namespace timewarp::pg {

// Says that rounding to real has blurred a series, once a statement.
void warn_of_rounding();
// Whether the statement has said so already.
bool has_warned_of_rounding();

void install_warning_hooks();

}  // namespace timewarp::pg
