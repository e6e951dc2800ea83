#pragma once

#include "extension/server/lasting.hpp"

extern "C" {
#include <lib/ilist.h>
}

namespace timewarp::pg {

// Data that one call site keeps between calls to save work, such as a detoasted argument. A call
// site is one place in a plan where a function is called, with its own FmgrInfo.
//
// A plan has a call site for each partition, and PL/pgSQL abandons a call site with each new plan,
// so the number of caches has no limit. All caches in the process therefore share a budget: apart
// from the cache in use, they hold at most work_mem in total, and the least recently used are
// dropped first.
class CallSiteCache {
 public:
  // This object must be allocated in `owner`, and is freed with that context.
  explicit CallSiteCache(MemoryContext owner) : owner_(owner) {}

  // Returns the cached state. If there is none, it constructs State(context) in the cache's own
  // memory context. The state stays valid at least until another cache is used.
  template <class State>
  State& get() {
    if (this != in_use_) use();
    if (state_ == nullptr) state_ = &make_in<State>(context_, context_);
    return *static_cast<State*>(state_);
  }

 private:
  void use();
  void rest();
  void leave_budget();

  static CallSiteCache* in_use_;

  // Must be the first member, so that a pointer to a list node can be cast to its cache.
  dlist_node link_{};
  MemoryContext owner_;
  MemoryContext context_ = nullptr;
  void* state_ = nullptr;
  size_t resting_bytes_ = 0;
  MemoryContextCallback on_delete_{};
};

// State in fn_extra that, unlike a cache, is never dropped while the call site exists. The first
// use constructs State(fn_mcxt) in fn_mcxt.
template <class State>
State& call_site_state(FunctionCallInfo fcinfo) {
  FmgrInfo* site = fcinfo->flinfo;
  if (site->fn_extra == nullptr) site->fn_extra = &make_in<State>(site->fn_mcxt, site->fn_mcxt);
  return *static_cast<State*>(site->fn_extra);
}

template <class State>
State& call_site_cache(FunctionCallInfo fcinfo) {
  return call_site_state<CallSiteCache>(fcinfo).get<State>();
}

}  // namespace timewarp::pg
