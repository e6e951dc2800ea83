#pragma once

#include <type_traits>
#include <utility>

#include "core/base/error.hpp"
#include "extension/server/postgres.hpp"

// The server reports errors by longjmp and C++ by exceptions, and neither may pass through the
// other's stack frames. There is one guard for each direction:
//
//   C++ code calls the server through call_server.
//   The server, or server-style code (which may ereport), calls C++ through call_cpp.
namespace timewarp::pg {

// The exception that carries a server error through C++ frames. The error itself stays on the
// server's error stack, with all its fields. So this exception must reach call_cpp, which rethrows
// the error, and destructors that run on the way may only free memory.
struct ServerError {};

// Reports an error from a type's input function. If the caller asked for soft errors, as
// pg_input_is_valid and COPY's ON_ERROR do, this saves a soft error and returns. Otherwise it
// throws.
void report_input_error(FunctionCallInfo fcinfo, const Error& error);

namespace detail {
void guard_server(void (*function)(void*), void* argument);
void guard_cpp(void (*function)(void*), void* argument);

template <class Function>
auto call_through(void (*guard)(void (*)(void*), void*), Function& function) {
  using Result = std::invoke_result_t<Function&>;
  if constexpr (std::is_void_v<Result>) {
    guard([](void* erased) { (*static_cast<Function*>(erased))(); }, &function);
  } else {
    static_assert(std::is_trivially_destructible_v<Result>, "a longjmp may cross this result");
    Result result{};
    auto keep_result = [&] { result = function(); };
    call_through(guard, keep_result);
    return result;
  }
}
}  // namespace detail

// Runs code that may ereport, and throws ServerError if it does. The code itself must not throw,
// nor hold anything with a destructor.
template <class Function>
auto call_server(Function function) {
  return detail::call_through(detail::guard_server, function);
}

// Runs code that may throw, and reports what it throws with a fitting SQLSTATE. The caller must
// hold nothing with a destructor.
template <class Function>
auto call_cpp(Function function) {
  static_assert(std::is_trivially_destructible_v<Function>, "a longjmp may cross this function");
  return detail::call_through(detail::guard_cpp, function);
}

}  // namespace timewarp::pg
