#pragma once

#include <new>
#include <type_traits>

#include "extension/server/memory.hpp"

namespace timewarp::pg {

// What one call site keeps between calls, made on first use from the context that holds it.
template <class State>
State& call_site_state(FunctionCallInfo fcinfo) {
  static_assert(std::is_trivially_destructible_v<State>, "the server frees it without telling us");
  FmgrInfo* site = fcinfo->flinfo;
  if (site->fn_extra == nullptr) {
    void* place = ContextResource(site->fn_mcxt).allocate(sizeof(State), alignof(State));
    site->fn_extra = new (place) State(site->fn_mcxt);
  }
  return *static_cast<State*>(site->fn_extra);
}

}  // namespace timewarp::pg
