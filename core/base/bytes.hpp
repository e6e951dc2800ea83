#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <type_traits>

#include "core/base/error.hpp"
#include "core/base/workspace.hpp"

// Numbers in network byte order, for the formats that are stored or sent.
namespace timewarp {

template <class T>
void copy_in_network_order(const void* from, void* to) {
  static_assert(sizeof(T) == 1 || sizeof(T) == 4 || sizeof(T) == 8);
  std::conditional_t<sizeof(T) == 8, uint64_t, uint32_t> bits = 0;
  std::memcpy(&bits, from, sizeof(T));
  if constexpr (std::endian::native == std::endian::little) {
    if constexpr (sizeof(T) == 4) bits = __builtin_bswap32(bits);
    if constexpr (sizeof(T) == 8) bits = __builtin_bswap64(bits);
  }
  std::memcpy(to, &bits, sizeof(T));
}

template <class T>
void copy_in_network_order(const void* from, void* to, size_t count, Workspace& workspace) {
  in_pieces(static_cast<int64_t>(count), workspace, [=](int64_t first, int64_t size) {
    for (int64_t i = first; i < first + size; ++i) {
      copy_in_network_order<T>(static_cast<const char*>(from) + i * sizeof(T),
                               static_cast<char*>(to) + i * sizeof(T));
    }
  });
}

// A struct with no padding as it lies in memory, for bytes that are never stored.
template <class T>
std::string_view bytes_of(const T& value) {
  static_assert(std::is_trivially_copyable_v<T>);
  return {reinterpret_cast<const char*>(&value), sizeof(T)};
}

// Does not check bounds: the caller must allocate room for all that is written.
class ByteWriter {
 public:
  explicit ByteWriter(char* out) : out_(out) {}

  [[nodiscard]] char* end() const { return out_; }

  template <class T>
  void put(T value) {
    copy_in_network_order<T>(&value, out_);
    out_ += sizeof(T);
  }
  template <class T>
  void put_all(std::span<const T> values, Workspace& workspace) {
    copy_in_network_order<T>(values.data(), out_, values.size(), workspace);
    out_ += values.size_bytes();
  }
  void put_bytes(std::string_view bytes) { out_ += bytes.copy(out_, bytes.size()); }

 private:
  char* out_;
};

// Never reads past the end. `format` names the input in errors.
class ByteReader {
 public:
  ByteReader(std::string_view bytes, const char* format) : rest_(bytes), format_(format) {}

  [[nodiscard]] size_t remaining() const { return rest_.size(); }

  template <class T>
  T get() {
    T value{};
    copy_in_network_order<T>(get_bytes(sizeof(T)).data(), &value);
    return value;
  }
  template <class T>
  void get_all(std::span<T> out, Workspace& workspace) {
    copy_in_network_order<T>(get_bytes(out.size_bytes()).data(), out.data(), out.size(), workspace);
  }
  // The inverse of bytes_of.
  template <class T>
  T get_struct() {
    T value{};
    std::memcpy(&value, get_bytes(sizeof(T)).data(), sizeof(T));
    return value;
  }
  std::string_view get_bytes(size_t count) {
    require(count <= rest_.size(), "it ends too soon");
    const std::string_view bytes = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return bytes;
  }

  uint8_t get_version(uint8_t latest) {
    const auto version = get<uint8_t>();
    if (1 <= version && version <= latest) return version;
    throw Error(ErrorKind::kMalformedBinary, "unknown version %d of binary %s, the latest is %d",
                version, format_, latest);
  }
  void require(bool condition, const char* otherwise) const {
    if (condition) return;
    throw Error(ErrorKind::kMalformedBinary, "invalid binary %s: %s", format_, otherwise);
  }

 private:
  std::string_view rest_;
  const char* format_;
};

}  // namespace timewarp
