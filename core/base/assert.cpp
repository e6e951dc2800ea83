#include "core/base/assert.hpp"

#include <cstdio>
#include <cstdlib>

namespace timewarp {

void assertion_failed(const char* file, int line, const char* condition) {
  static_cast<void>(std::fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition));
  std::abort();
}

}  // namespace timewarp
