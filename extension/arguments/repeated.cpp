#include <utility>

#include "extension/arguments/repeated.hpp"
#include "extension/arguments/series_array.hpp"

namespace timewarp::pg {
namespace {

// A larger untoasted array is not cached, because the copy does not count towards
// timewarp.max_memory and cannot be interrupted by a cancel.
constexpr size_t kLargestPlainCopy = size_t{16} << 20;

const ArrayType* as_array(const varlena* value) {
  return reinterpret_cast<const ArrayType*>(value);
}

}  // namespace

const varlena* ValueKey::remember(const varlena* value) {
  const size_t size = VARSIZE_ANY(value);
  if (size > capacity_) {
    release();
    copy_ = ContextResource(context_).allocate(size, MAXIMUM_ALIGNOF);
    capacity_ = size;
  }
  std::memcpy(copy_, value, size);
  size_ = size;
  return static_cast<const varlena*>(copy_);
}

void ValueKey::release() {
  if (copy_ != nullptr) pfree(std::exchange(copy_, nullptr));
  size_ = capacity_ = 0;
}

Series SeriesReader::read(Call& call, Datum datum, const char* argument, Keep keep) {
  const varlena* value = ValueKey::comparable(call, datum);
  repeated_ = key_.matches(value);
  if (repeated_) return series_;

  key_.forget();
  if (detoasted_ != nullptr) pfree(std::exchange(detoasted_, nullptr));
  const bool plain = !VARATT_IS_EXTENDED(value);
  if (!plain) {
    const ContextScope scope(context_);
    detoasted_ = call_server([value] { return pg_detoast_datum(const_cast<varlena*>(value)); });
  }
  series_ = view_series(as_array(plain ? value : detoasted_), argument, call.workspace());
  if (plain && (keep == Keep::kToasted || VARSIZE(value) > kLargestPlainCopy)) return series_;

  const varlena* copy = key_.remember(value);
  if (plain && !series_.empty()) {
    series_.values = reinterpret_cast<const float*>(ARR_DATA_PTR(as_array(copy)));
  }
  return series_;
}

}  // namespace timewarp::pg
