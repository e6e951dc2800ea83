#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

namespace timewarp {

// Compares ignoring ASCII case, whatever the locale.
inline bool is_name(std::string_view name, std::string_view text) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c | 0x20) : c; };
  return std::ranges::equal(text, name, {}, lower, lower);
}

inline std::optional<size_t> find_name(std::span<const char* const> names, std::string_view text) {
  for (size_t i = 0; i < names.size(); ++i) {
    if (is_name(names[i], text)) return i;
  }
  return std::nullopt;
}

// How many bytes of a user's UTF-8 text a message quotes, so as not to cut a character.
inline int quoted_length(std::string_view text) {
  constexpr size_t kLongest = 64;
  size_t length = std::min(text.size(), kLongest);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  return static_cast<int>(length);
}

}  // namespace timewarp
