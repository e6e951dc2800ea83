#pragma once

#include <cstring>

#include "core/base/series.hpp"
#include "extension/server/call.hpp"

// Arguments that come again at one call site. Neither class needs a destructor.
namespace timewarp::pg {

// Knows a variable-length value by its bytes, or by its TOAST pointer if it is on disk. An address
// would not do: under LATERAL and in PL/pgSQL one address holds different values.
class ValueKey {
 public:
  explicit ValueKey(MemoryContext context) : context_(context) {}

  // A value that points into memory, such as an expanded array, is flattened into the call.
  static const varlena* comparable(Call& call, Datum datum) {
    const auto* value = reinterpret_cast<const varlena*>(DatumGetPointer(datum));
    const bool in_memory = VARATT_IS_EXTERNAL(value) && !VARATT_IS_EXTERNAL_ONDISK(value);
    return in_memory ? call.detoast(datum) : value;
  }

  // These two take what `comparable` returns.
  [[nodiscard]] bool matches(const varlena* value) const {
    return size_ == VARSIZE_ANY(value) && std::memcmp(copy_, value, size_) == 0;
  }
  // Returns its own copy, which lasts until the next value is remembered.
  const varlena* remember(const varlena* value);
  void forget() { size_ = 0; }
  // Also frees the copy.
  void release();

 private:
  MemoryContext context_;
  void* copy_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

// Reads a real[] argument, and detoasts and validates it again only when it changes.
class SeriesReader {
 public:
  // A plain array takes as long to copy as to validate, so keeping one pays only for a caller that
  // saves more work when it comes again.
  enum class Keep { kToasted, kAny };

  explicit SeriesReader(MemoryContext context) : context_(context), key_(context) {}

  // The view lasts until the next read or the end of the call, whichever is first.
  Series read(Call& call, Datum datum, const char* argument, Keep keep = Keep::kToasted);
  // Whether the last read found the value of the read before it.
  [[nodiscard]] bool repeated() const { return repeated_; }

  // Whether the last read kept this value, which `last` then gives.
  [[nodiscard]] bool holds(Call& call, Datum datum) const {
    return key_.matches(ValueKey::comparable(call, datum));
  }
  [[nodiscard]] const Series& last() const { return series_; }

 private:
  MemoryContext context_;
  ValueKey key_;
  varlena* detoasted_ = nullptr;
  Series series_;
  bool repeated_ = false;
};

}  // namespace timewarp::pg
