#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace timewarp {

// Statistics of one call, counted as it runs.
class Counts {
 public:
  struct Entry {
    const char* name;
    int64_t value;
  };

  int64_t cells = 0;

  // A count that only one method has.
  void add(const char* name, int64_t value) { entries_.at(size_++) = {name, value}; }
  [[nodiscard]] std::span<const Entry> entries() const { return {entries_.data(), size_}; }

 private:
  std::array<Entry, 12> entries_{};
  size_t size_ = 0;
};

}  // namespace timewarp
