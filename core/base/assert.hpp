#pragma once

// States what a function's callers must ensure. Only the sanitizer build checks it, so a user's
// input needs an Error instead.
#ifdef TIMEWARP_ASSERTIONS
#define TIMEWARP_ASSERT(condition) \
  ((condition) ? void() : ::timewarp::assertion_failed(__FILE__, __LINE__, #condition))
#else
// The condition is still compiled, so that it stays valid and its variables count as used.
#define TIMEWARP_ASSERT(condition) static_cast<void>(sizeof(condition))
#endif

namespace timewarp {

[[noreturn, gnu::cold]] void assertion_failed(const char* file, int line, const char* condition);

}  // namespace timewarp
