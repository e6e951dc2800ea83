#pragma once

#include "core/measures/registry.hpp"
#include "extension/server/call.hpp"

// Defines the SQL-callable function timewarp_<name><suffix> for one measure, which returns
// `body(fcinfo, call, type)`. Expanding this through TIMEWARP_MEASURES defines the function for
// every measure in the registry; the install script chooses which of them to declare.
#define TIMEWARP_MEASURE_FUNCTION(name, Class, suffix, body) \
  TIMEWARP_FUNCTION(timewarp_##name##suffix) { return body(fcinfo, call, Class::kType); }
