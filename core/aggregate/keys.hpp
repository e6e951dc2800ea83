#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <memory_resource>
#include <string>
#include <string_view>

#include "core/base/workspace.hpp"

// Keys whose bytes order exactly as the server orders the numbers: equal numbers have equal keys,
// and NaN comes last. No key is a prefix of another key of the same type.
namespace timewarp {

class FixedKey {
 public:
  static FixedKey of_integer(int64_t number);
  static FixedKey of_float(double number);

  [[nodiscard]] std::string_view bytes() const { return {bytes_.data(), bytes_.size()}; }

 private:
  explicit FixedKey(uint64_t rank);

  std::array<char, 8> bytes_{};
};

// The inverses of of_integer and of_float. They read the first eight bytes.
int64_t integer_of_key(std::string_view bytes);
double float_of_key(std::string_view bytes);

// Takes a numeric as the server prints it: -12.50, 0.001, NaN, Infinity or -Infinity.
std::pmr::string decimal_key(std::string_view text, Workspace& workspace);
// The inverse for a finite number, with no trailing zeros. Zeros may follow the key.
std::pmr::string decimal_of_key(std::string_view bytes, Workspace& workspace);

// Most keys have eight bytes, which are compared without a call of memcmp.
inline bool is_same_key(std::string_view a, std::string_view b) {
  return a.size() == 8 && b.size() == 8 ? std::memcmp(a.data(), b.data(), 8) == 0 : a == b;
}

}  // namespace timewarp
