#include "core/base/error.hpp"

#include <cstdarg>
#include <cstdio>

namespace timewarp {

Error::Error(ErrorKind kind, const char* format, ...) : kind_(kind) {
  va_list arguments;
  va_start(arguments, format);
  std::vsnprintf(message_.data(), message_.size(), format, arguments);
  va_end(arguments);
}

Error Error::with_hint(const char* format, ...) && {
  va_list arguments;
  va_start(arguments, format);
  std::vsnprintf(hint_.data(), hint_.size(), format, arguments);
  va_end(arguments);
  return *this;
}

}  // namespace timewarp
