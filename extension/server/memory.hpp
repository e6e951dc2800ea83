#pragma once

#include <cstddef>
#include <memory_resource>

#include "extension/server/postgres.hpp"

namespace timewarp::pg {

// Lets the core allocate from a memory context. Throws std::bad_alloc when out of memory.
class ContextResource final : public std::pmr::memory_resource {
 public:
  explicit ContextResource(MemoryContext context) : context_(context) {}

 private:
  void* do_allocate(size_t bytes, size_t alignment) override;
  void do_deallocate(void* pointer, size_t bytes, size_t alignment) override;
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override {
    return this == &other;
  }

  MemoryContext context_;
};

// The memory context of one call. It is made on first use and deleted with this object.
class CallMemory final : public std::pmr::memory_resource {
 public:
  CallMemory() = default;
  CallMemory(const CallMemory&) = delete;
  CallMemory& operator=(const CallMemory&) = delete;
  ~CallMemory() override {
    if (context_ != nullptr) MemoryContextDelete(context_);
  }

  MemoryContext context();

 private:
  void* do_allocate(size_t bytes, size_t alignment) override;
  void do_deallocate(void* pointer, size_t bytes, size_t alignment) override;
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override {
    return this == &other;
  }

  MemoryContext parent_ = CurrentMemoryContext;
  MemoryContext context_ = nullptr;
};

// Makes a context the current one until the end of the scope.
class ContextScope {
 public:
  explicit ContextScope(MemoryContext context) : before_(MemoryContextSwitchTo(context)) {}
  ContextScope(const ContextScope&) = delete;
  ContextScope& operator=(const ContextScope&) = delete;
  ~ContextScope() { MemoryContextSwitchTo(before_); }

 private:
  MemoryContext before_;
};

}  // namespace timewarp::pg
