#include <algorithm>
#include <cstdint>
#include <new>

#include "extension/server/guard.hpp"
#include "extension/server/memory.hpp"

namespace timewarp::pg {
namespace {

// palloc aligns only to MAXALIGN. For a stricter alignment, this allocates a larger chunk, and
// stores the chunk's address just before the aligned block so that `release` can free it.
void* allocate_in(MemoryContext context, size_t bytes, size_t alignment) {
  const size_t padding = alignment > MAXIMUM_ALIGNOF ? alignment : 0;
  if (bytes > MaxAllocHugeSize - padding) throw std::bad_alloc();
  // With a valid size and these flags, the server never raises an error.
  auto* chunk = static_cast<char*>(
      MemoryContextAllocExtended(context, bytes + padding, MCXT_ALLOC_HUGE | MCXT_ALLOC_NO_OOM));
  if (chunk == nullptr) throw std::bad_alloc();
  if (padding == 0) return chunk;
  char* block = chunk + alignment - (reinterpret_cast<uintptr_t>(chunk) & (alignment - 1));
  reinterpret_cast<char**>(block)[-1] = chunk;
  return block;
}

void release(void* block, size_t alignment) {
  pfree(alignment > MAXIMUM_ALIGNOF ? static_cast<char**>(block)[-1] : block);
}

}  // namespace

void* ContextResource::do_allocate(size_t bytes, size_t alignment) {
  return allocate_in(context_, bytes, alignment);
}

void ContextResource::do_deallocate(void* pointer, size_t /*bytes*/, size_t alignment) {
  release(pointer, alignment);
}

MemoryContext CallMemory::context() {
  if (context_ == nullptr) {
    // The server keeps a free list of contexts with the default sizes, so this is cheap.
    context_ = call_server([this] {
      return AllocSetContextCreateInternal(parent_, "timewarp call", ALLOCSET_DEFAULT_SIZES);
    });
  }
  return context_;
}

void* CallMemory::do_allocate(size_t bytes, size_t alignment) {
  return allocate_in(context(), bytes, alignment);
}

void CallMemory::do_deallocate(void* pointer, size_t /*bytes*/, size_t alignment) {
  release(pointer, alignment);
}

}  // namespace timewarp::pg
