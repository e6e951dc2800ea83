#pragma once

#include <array>
#include <exception>

namespace timewarp {

// The extension maps each kind to one SQLSTATE.
enum class ErrorKind {
  kInvalidParameter,
  kNullElement,
  kOutOfRange,
  kBadShape,
  kMalformedText,
  kMalformedBinary,
  kNotSupported,
  kLimitExceeded,
  kMemoryLimit,
};

// A message for the user. It never quotes a series' values, since a scan can see rows that
// row-level security hides. The text is stored inline, so reporting it cannot run out of memory.
class Error : public std::exception {
 public:
  using Text = std::array<char, 320>;

  __attribute__((format(printf, 3, 4))) Error(ErrorKind kind, const char* format, ...);
  __attribute__((format(printf, 2, 3))) Error with_hint(const char* format, ...) &&;

  [[nodiscard]] ErrorKind kind() const { return kind_; }
  [[nodiscard]] const char* what() const noexcept override { return message_.data(); }
  [[nodiscard]] const char* hint() const { return hint_.data(); }

 private:
  ErrorKind kind_;
  Text message_{};
  Text hint_{};
};

}  // namespace timewarp
