#pragma once

#include <string_view>

#include "extension/server/call.hpp"

extern "C" {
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

inline bool is_object(const varlena* jsonb) { return JsonContainerIsObject(root_of(jsonb)); }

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
  return call_server([&] {
    return DatumGetFloat8(DirectFunctionCall1(numeric_float8, NumericGetDatum(value.val.numeric)));
  });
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
