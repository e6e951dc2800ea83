#pragma once

#include <new>
#include <utility>

#include "extension/server/call.hpp"

// C++ objects that outlive a call. They are freed with their memory context and no destructor runs,
// so they may own nothing but memory from that context.
namespace timewarp::pg {

template <class T, class... Arguments>
T& make_in(MemoryContext context, Arguments&&... arguments) {
  void* place = ContextResource(context).allocate(sizeof(T), alignof(T));
  return *new (place) T(std::forward<Arguments>(arguments)...);
}

// A Workspace that allocates from a memory context. By default it has no memory limit, which is
// right for copies of arguments: they do not count towards timewarp.max_memory.
class LastingMemory {
 public:
  explicit LastingMemory(MemoryContext context, size_t limit = Workspace::kNoLimit)
      : resource_(context), workspace_(&resource_, limit, &host_) {}

  Workspace& workspace() { return workspace_; }

 private:
  ContextResource resource_;
  ServerHost host_;
  Workspace workspace_;
};

}  // namespace timewarp::pg
