#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <memory_resource>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/base/buffer.hpp"
#include "core/base/workspace.hpp"

namespace timewarp::gold_sharir {

// Arrays that never move and are freed together. std::pmr::monotonic_buffer_resource grows by half
// at a time, and so would leave up to a third of the memory limit unused.
class Arena {
 public:
  explicit Arena(Workspace& workspace) : workspace_(workspace), chunks_(&workspace) {}

  // Leaves built-in types uninitialised.
  template <class T>
  std::span<T> make(int64_t count) {
    static_assert(std::is_trivially_destructible_v<T>);
    auto* items = static_cast<T*>(allocate(count * sizeof(T), alignof(T)));
    in_pieces<1 << 12>(count, workspace_, [&](int64_t first, int64_t piece) {
      std::uninitialized_default_construct_n(items + first, piece);
      workspace_.check_interrupts(piece * static_cast<int64_t>(sizeof(T)) / 8);
    });
    return {items, static_cast<size_t>(count)};
  }

  template <class T>
  std::span<const T> copy(std::span<const T> items) {
    const std::span<T> made = make<T>(std::ssize(items));
    std::ranges::copy(items, made.begin());
    return made;
  }

 private:
  static constexpr size_t kLeastChunk = 1 << 11;
  static constexpr size_t kLargestChunk = 1 << 20;

  void* allocate(size_t bytes, size_t alignment) {
    if (std::align(alignment, bytes, next_, room_) == nullptr) {
      const size_t chunk = std::clamp(total_ / 8, kLeastChunk, kLargestChunk);
      if (bytes > chunk / 8) return add_chunk(bytes);
      next_ = add_chunk(chunk);
      room_ = chunk;
    }
    room_ -= bytes;
    return std::exchange(next_, static_cast<std::byte*>(next_) + bytes);
  }

  void* add_chunk(size_t bytes) {
    total_ += bytes;
    return chunks_.emplace_back(static_cast<int64_t>(bytes), workspace_).data();
  }

  Workspace& workspace_;
  std::pmr::vector<Buffer<std::byte>> chunks_;
  void* next_ = nullptr;
  size_t room_ = 0;
  size_t total_ = 0;
};

}  // namespace timewarp::gold_sharir
