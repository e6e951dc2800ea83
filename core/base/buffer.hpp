#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>

#include "core/base/assert.hpp"
#include "core/base/workspace.hpp"

namespace timewarp {

// A fixed-size array, aligned for any SIMD vector and left uninitialised. std::pmr::vector is
// neither, and could not be cancelled while it zeroes a gigabyte.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  Buffer(int64_t size, Workspace& workspace)
      : workspace_(&workspace),
        size_(size),
        data_(static_cast<T*>(workspace.allocate(bytes(), kAlignment))) {}
  Buffer(int64_t size, T value, Workspace& workspace) : Buffer(size, workspace) {
    in_pieces(size, workspace,
              [&](int64_t first, int64_t count) { std::fill_n(data_ + first, count, value); });
  }
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    Buffer(std::move(other)).swap(*this);
    return *this;
  }
  ~Buffer() {
    if (data_ != nullptr) workspace_->deallocate(data_, bytes(), kAlignment);
  }

  // For scratch space: grows to at least `size` elements, and may lose the contents.
  T* reserve(int64_t size, Workspace& workspace) {
    if (size_ < size) {
      *this = {};
      *this = Buffer(size, workspace);
    }
    return data_;
  }

  [[nodiscard]] int64_t size() const { return size_; }
  [[nodiscard]] size_t bytes() const { return static_cast<size_t>(size_) * sizeof(T); }
  [[nodiscard]] T* data() { return data_; }
  [[nodiscard]] const T* data() const { return data_; }
  [[nodiscard]] std::span<T> span() { return {data_, static_cast<size_t>(size_)}; }
  [[nodiscard]] std::span<const T> span() const { return {data_, static_cast<size_t>(size_)}; }
  T& operator[](int64_t index) {
    TIMEWARP_ASSERT(0 <= index && index < size_);
    return data_[index];
  }
  const T& operator[](int64_t index) const {
    TIMEWARP_ASSERT(0 <= index && index < size_);
    return data_[index];
  }

 private:
  static constexpr size_t kAlignment = 64;

  void swap(Buffer& other) noexcept {
    std::swap(workspace_, other.workspace_);
    std::swap(size_, other.size_);
    std::swap(data_, other.data_);
  }

  Workspace* workspace_ = nullptr;
  int64_t size_ = 0;
  T* data_ = nullptr;
};

// A copy that can be cancelled.
template <class T>
void copy_in_pieces(const T* from, int64_t count, T* to, Workspace& workspace) {
  in_pieces(count, workspace,
            [=](int64_t first, int64_t piece) { std::copy_n(from + first, piece, to + first); });
}

template <class T>
Buffer<T> copy_to_buffer(std::span<const T> items, Workspace& workspace) {
  if (items.empty()) return {};
  Buffer<T> copy(std::ssize(items), workspace);
  copy_in_pieces(items.data(), copy.size(), copy.data(), workspace);
  return copy;
}

}  // namespace timewarp
