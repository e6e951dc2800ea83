#pragma once

// extension/server: the interface between C++ and PostgreSQL. It converts errors between longjmp
// and exceptions (guard.hpp), and wraps memory contexts, call-site caches, settings, result rows
// and expression walkers. This header defines the entry point of an SQL-callable function.
//
// It may include core/base, and no other folder.

#include <cstdint>

#include "core/base/workspace.hpp"
#include "extension/server/guard.hpp"
#include "extension/server/memory.hpp"
#include "extension/server/settings.hpp"

namespace timewarp::pg {

// Lets the core see cancels and send progress notices.
class ServerHost final : public Host {
 public:
  void poll() override;
  void report_progress(const char* stage, double fraction) override;

 private:
  int64_t last_notice_ = 0;
};

// The memory and the interrupt checks of one function call. The destructor frees all of the call's
// memory, also after an error or a cancel.
class Call {
 public:
  Call() : workspace_(&memory_, max_memory(), &host_) {}

  // For the core: capped by timewarp.max_memory.
  Workspace& workspace() { return workspace_; }
  Host& host() { return host_; }
  // For copies of the arguments: not capped.
  MemoryContext context() { return memory_.context(); }

  // Detoasts a variable-length value. If that takes a copy, the copy is in the call's memory.
  const varlena* detoast(Datum datum) {
    auto* value = reinterpret_cast<varlena*>(DatumGetPointer(datum));
    return VARATT_IS_EXTENDED(value) ? detoast_copy(value) : value;
  }

 private:
  const varlena* detoast_copy(varlena* value);

  CallMemory memory_;
  ServerHost host_;
  Workspace workspace_;
};

}  // namespace timewarp::pg

// Defines an SQL-callable function. Its body is C++, with `fcinfo` and `call` in scope. The current
// memory context stays the caller's, which is where a result belongs.
#define TIMEWARP_FUNCTION(name)                                                  \
  static Datum name##_body(FunctionCallInfo fcinfo, ::timewarp::pg::Call& call); \
  extern "C" {                                                                   \
  PG_FUNCTION_INFO_V1(name);                                                     \
  Datum name(PG_FUNCTION_ARGS) {                                                 \
    return ::timewarp::pg::call_cpp([fcinfo] {                                   \
      ::timewarp::pg::Call call;                                                 \
      return name##_body(fcinfo, call);                                          \
    });                                                                          \
  }                                                                              \
  }                                                                              \
  static Datum name##_body([[maybe_unused]] FunctionCallInfo fcinfo,             \
                           [[maybe_unused]] ::timewarp::pg::Call& call)
