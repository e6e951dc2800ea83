#pragma once

#include "extension/server/lasting.hpp"

extern "C" {
#include <lib/ilist.h>
}

namespace timewarp::pg {

// What one call site keeps between calls to save work, such as a detoasted argument.
//
// A plan has a call site for each partition, and PL/pgSQL abandons one with each new plan, so their
// number has no limit. All caches in the process therefore share a budget: beside the one in use,
// they hold at most work_mem, and those used longest ago are dropped first.
class CallSiteCache {
 public:
  // It must lie in `owner`, and goes with it.
  explicit CallSiteCache(MemoryContext owner) : owner_(owner) {}

  // Made from the memory context that holds it, if there is none. It lasts at least until another
  // cache is used.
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

  // First, so that a node of the list is its cache.
  dlist_node link_{};
  MemoryContext owner_;
  MemoryContext context_ = nullptr;
  void* state_ = nullptr;
  size_t resting_bytes_ = 0;
  MemoryContextCallback on_delete_{};
};

// What a call site holds for good. It is made on first use, from the context that holds it.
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
