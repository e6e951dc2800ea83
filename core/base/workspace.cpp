#include "core/base/workspace.hpp"

#include <algorithm>

#include "core/base/error.hpp"

namespace timewarp {

void Workspace::poll() {
  work_since_poll_ = 0;
  if (host_ != nullptr) host_->poll();
}

void* Workspace::do_allocate(size_t bytes, size_t alignment) {
  if (bytes > available_bytes()) {
    throw Error(ErrorKind::kMemoryLimit,
                "call needs more memory than timewarp.max_memory allows (%zu kB)", limit_ / 1024)
        .with_hint("Raise timewarp.max_memory, or work on less data at once.");
  }
  void* pointer = upstream_->allocate(bytes, alignment);
  used_ += bytes;
  peak_ = std::max(peak_, used_);
  return pointer;
}

void Workspace::do_deallocate(void* pointer, size_t bytes, size_t alignment) {
  upstream_->deallocate(pointer, bytes, alignment);
  used_ -= bytes;
}

}  // namespace timewarp
