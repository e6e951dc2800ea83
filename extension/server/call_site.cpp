#include <type_traits>
#include <utility>

#include "extension/server/call_site.hpp"

namespace timewarp::pg {
namespace {

static_assert(std::is_standard_layout_v<CallSiteCache>);

// The idle caches: those that hold memory but are not in use. The most recently used is first.
dlist_head resting = DLIST_STATIC_INIT(resting);
size_t all_resting_bytes = 0;

}  // namespace

CallSiteCache* CallSiteCache::in_use_ = nullptr;

void CallSiteCache::use() {
  if (context_ != nullptr) {
    leave_budget();
  } else {
    context_ = call_server([this] {
      return AllocSetContextCreateInternal(owner_, "timewarp cache", ALLOCSET_SMALL_SIZES);
    });
    on_delete_.arg = this;
    on_delete_.func = [](void* self) {
      auto* cache = static_cast<CallSiteCache*>(self);
      cache->leave_budget();
      cache->context_ = nullptr;
      cache->state_ = nullptr;
    };
    MemoryContextRegisterResetCallback(context_, &on_delete_);
  }
  if (CallSiteCache* last = std::exchange(in_use_, this)) last->rest();
  while (all_resting_bytes > work_memory()) {
    MemoryContextDelete(reinterpret_cast<CallSiteCache*>(dlist_tail_node(&resting))->context_);
  }
}

void CallSiteCache::rest() {
  resting_bytes_ = MemoryContextMemAllocated(context_, true);
  all_resting_bytes += resting_bytes_;
  dlist_push_head(&resting, &link_);
}

void CallSiteCache::leave_budget() {
  if (this == in_use_) {
    in_use_ = nullptr;
  } else {
    all_resting_bytes -= resting_bytes_;
    dlist_delete(&link_);
  }
}

}  // namespace timewarp::pg
