#pragma once

#include <cmath>
#include <string_view>

#include "extension/server/call.hpp"

extern "C" {
#include <utils/builtins.h>
#include <utils/fmgrprotos.h>
#include <utils/jsonb.h>
}

// Reads the members of a detoasted `options` argument. In these functions, `form` describes a valid
// value, for the error message: option "x" must be <form>.
namespace timewarp::pg::json {

[[noreturn]] inline void refuse(const char* option, const char* form) {
  throw Error(ErrorKind::kInvalidParameter, "option \"%s\" must be %s", option, form);
}

inline JsonbContainer* root_of(const varlena* jsonb) {
  return &reinterpret_cast<Jsonb*>(const_cast<varlena*>(jsonb))->root;
}

// Throws unless the argument is an object. `example` shows one, for the hint.
inline void require_object(const varlena* jsonb, const char* example) {
  const JsonbContainer* root = root_of(jsonb);
  if (JsonContainerIsObject(root)) return;
  // A driver that encodes a value for a jsonb parameter makes a string of text that is JSON
  // already.
  if (JsonContainerIsScalar(root) && JBE_ISSTRING(root->children[0])) {
    throw Error(ErrorKind::kInvalidParameter, "options must be a JSON object, not a JSON string")
        .with_hint(
            "The value may have been encoded as JSON twice. Give the driver's JSON type the object "
            "itself, such as a dict, or send its text and cast that to jsonb.");
  }
  throw Error(ErrorKind::kInvalidParameter, "options must be a JSON object")
      .with_hint("For example, %s.", example);
}

// Calls `visit(key, value)`.
template <class Visit>
void for_each_member(const varlena* object, Visit visit) {
  JsonbIterator* iterator = call_server([object] { return JsonbIteratorInit(root_of(object)); });
  JsonbValue item;
  const auto next = [&] {
    return call_server([&] { return JsonbIteratorNext(&iterator, &item, true); });
  };
  next();
  while (next() == WJB_KEY) {
    const std::string_view key(item.val.string.val, item.val.string.len);
    next();
    visit(key, item);
  }
}

inline double read_number(const JsonbValue& value, const char* option,
                          const char* form = "a number") {
  if (value.type != jbvNumeric) refuse(option, form);
  // A plan node can put off our own errors until their row's turn, but not the server's.
  const double number = call_server([&] {
    return DatumGetFloat8(
        DirectFunctionCall1(numeric_float8_no_overflow, NumericGetDatum(value.val.numeric)));
  });
  if (std::isfinite(number)) return number;
  throw Error(ErrorKind::kOutOfRange, "option \"%s\" is out of range for type double precision",
              option);
}

// A whole number from `least` on, which is 0 or 1. No series has more than INT32_MAX points, so a
// larger number counts as that.
inline int32_t read_count(const JsonbValue& value, const char* option, int least) {
  const char* form = least == 0 ? "a whole number, 0 or more" : "a whole number, 1 or more";
  const double number = read_number(value, option, form);
  if (number < least || number != std::floor(number)) refuse(option, form);
  return static_cast<int32_t>(std::fmin(number, INT32_MAX));
}

inline bool read_boolean(const JsonbValue& value, const char* option) {
  if (value.type != jbvBool) refuse(option, "true or false");
  return value.val.boolean;
}

inline std::string_view read_string(const JsonbValue& value, const char* option, const char* form) {
  if (value.type != jbvString) refuse(option, form);
  return {value.val.string.val, static_cast<size_t>(value.val.string.len)};
}

// The length of a JSON array. Throws unless the value is an array with at least one element.
inline int64_t array_length(const JsonbValue& value, const char* option, const char* form) {
  if (value.type != jbvBinary || !JsonContainerIsArray(value.val.binary.data) ||
      JsonContainerSize(value.val.binary.data) == 0) {
    refuse(option, form);
  }
  return JsonContainerSize(value.val.binary.data);
}

inline JsonbValue element(const JsonbValue& array, int64_t index) {
  return call_server([&] {
    JsonbValue* found = getIthJsonbValueFromContainer(array.val.binary.data, index);
    const JsonbValue copy = *found;
    pfree(found);
    return copy;
  });
}

}  // namespace timewarp::pg::json
