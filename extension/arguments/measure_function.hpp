#pragma once

#include "core/measures/registry.hpp"
#include "extension/server/call.hpp"

// Defines timewarp_NAME`suffix` for one measure, as `body(fcinfo, call, type)`. With the registry,
// that gives every measure its SQL-callable functions; the install script chooses which to declare.
#define TIMEWARP_MEASURE_FUNCTION(name, Class, suffix, body) \
  TIMEWARP_FUNCTION(timewarp_##name##suffix) { return body(fcinfo, call, Class::kType); }
