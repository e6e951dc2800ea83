#pragma once

#include <cstring>

#include "core/base/series.hpp"
#include "extension/server/call.hpp"

// Detects that an argument has the same value as in the previous call at a call site. Neither class
// needs a destructor.
namespace timewarp::pg {

// Recognises a variable-length value by its bytes, or by its TOAST pointer if it is on disk.
// Comparing addresses would be wrong: under LATERAL and in PL/pgSQL, different values appear at the
// same address.
class ValueKey {
 public:
  explicit ValueKey(MemoryContext context) : context_(context) {}

  // Returns the value in a form whose bytes identify it. A TOAST pointer to memory, such as an
  // expanded array, is flattened into the call's memory.
  static const varlena* comparable(Call& call, Datum datum) {
    const auto* value = reinterpret_cast<const varlena*>(DatumGetPointer(datum));
    const bool in_memory = VARATT_IS_EXTERNAL(value) && !VARATT_IS_EXTERNAL_ONDISK(value);
    return in_memory ? call.detoast(datum) : value;
  }

  // `matches` and `remember` take a value that `comparable` returned.
  [[nodiscard]] bool matches(const varlena* value) const {
    return size_ == VARSIZE_ANY(value) && std::memcmp(copy_, value, size_) == 0;
  }
  // Stores a copy of the value and returns the copy, which is valid until the next value is
  // remembered.
  const varlena* remember(const varlena* value);
  void forget() { size_ = 0; }
  // Like `forget`, but also frees the copy.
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
  // Which arrays to cache: only those that needed detoasting, or any. Copying an untoasted array
  // takes as long as validating it again, so kAny pays only if the caller saves other work when the
  // value repeats.
  enum class Keep { kToasted, kAny };

  explicit SeriesReader(MemoryContext context) : context_(context), key_(context) {}

  // The view lasts until the next read or the end of the call, whichever is first.
  Series read(Call& call, Datum datum, const char* argument, Keep keep = Keep::kToasted);
  // Whether the last read was a cache hit: its value was the same as in the read before.
  [[nodiscard]] bool repeated() const { return repeated_; }

  // Whether the last read cached this value. If so, `last` returns its series.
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
