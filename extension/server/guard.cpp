#include <exception>
#include <new>

#include "extension/server/guard.hpp"

extern "C" {
#include <mb/pg_wchar.h>
}

namespace timewarp::pg {
namespace {

int sqlstate(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::kInvalidParameter:
      return ERRCODE_INVALID_PARAMETER_VALUE;
    case ErrorKind::kNullElement:
      return ERRCODE_NULL_VALUE_NOT_ALLOWED;
    case ErrorKind::kOutOfRange:
      return ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE;
    case ErrorKind::kBadShape:
      return ERRCODE_ARRAY_SUBSCRIPT_ERROR;
    case ErrorKind::kMalformedText:
      return ERRCODE_INVALID_TEXT_REPRESENTATION;
    case ErrorKind::kMalformedBinary:
      return ERRCODE_INVALID_BINARY_REPRESENTATION;
    case ErrorKind::kNotSupported:
      return ERRCODE_FEATURE_NOT_SUPPORTED;
    case ErrorKind::kLimitExceeded:
      return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
    case ErrorKind::kMemoryLimit:
      return ERRCODE_CONFIGURATION_LIMIT_EXCEEDED;
  }
  return ERRCODE_INTERNAL_ERROR;
}

// A copy of an exception's contents. The exception must be destroyed before ereport does its
// longjmp.
struct Failure {
  int sqlstate = ERRCODE_INTERNAL_ERROR;
  Error::Text message{};
  Error::Text hint{};

  void set(int state, const char* message_text, const char* hint_text = "") {
    sqlstate = state;
    strlcpy(message.data(), message_text, message.size());
    strlcpy(hint.data(), hint_text, hint.size());
  }
};

// A global is safe: a backend has one thread, and nothing runs between setting this and reporting
// it. A local variable would have to be initialised in every call, even one that succeeds.
Failure failure;

// Copies the current exception into `failure`. Returns false for a ServerError, whose details are
// already on the server's error stack.
bool describe_current_exception() {
  try {
    throw;
  } catch (const ServerError&) {
    return false;
  } catch (const Error& error) {
    failure.set(sqlstate(error.kind()), error.what(), error.hint());
  } catch (const std::bad_alloc&) {
    failure.set(ERRCODE_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    failure.set(ERRCODE_INTERNAL_ERROR, error.what());
  } catch (...) {
    failure.set(ERRCODE_INTERNAL_ERROR, "unexpected exception in timewarp");
  }
  return true;
}

// Adds the fields of `failure` to the error being reported. Call it as an argument of ereport or
// errsave.
int add_failure_fields() {
  // If the message quotes a name, truncation may have split a multibyte character.
  char* message = failure.message.data();
  const int length = static_cast<int>(strlen(message));
  message[pg_encoding_verifymbstr(GetDatabaseEncoding(), message, length)] = '\0';
  errcode(failure.sqlstate);
  errmsg_internal("%s", message);
  return failure.hint[0] != '\0' ? errhint("%s", failure.hint.data()) : 0;
}

}  // namespace

void report_input_error([[maybe_unused]] FunctionCallInfo fcinfo, const Error& error) {
#if PG_VERSION_NUM >= 160000
  failure.set(sqlstate(error.kind()), error.what(), error.hint());
  call_server([fcinfo] { errsave(fcinfo->context, add_failure_fields()); });
#else
  throw Error(error);
#endif
}

void detail::guard_server(void (*function)(void*), void* argument) {
  MemoryContext caller = CurrentMemoryContext;
  volatile bool failed = false;
  PG_TRY();
  { function(argument); }
  PG_CATCH();
  {
    MemoryContextSwitchTo(caller);
    failed = true;
  }
  PG_END_TRY();
  if (failed) throw ServerError{};
}

void detail::guard_cpp(void (*function)(void*), void* argument) {
  bool ours = false;
  try {
    return function(argument);
  } catch (...) {
    ours = describe_current_exception();
  }
  if (ours) ereport(ERROR, add_failure_fields());
  PG_RE_THROW();
}

}  // namespace timewarp::pg
