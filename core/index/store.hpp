#pragma once

#include <cfloat>
#include <cstdint>
#include <span>

#include "core/base/limits.hpp"
#include "core/index/summary.hpp"

namespace timewarp::index {

// Special bounds that sort refused rows first and NULL rows last. All others lie between them.
inline constexpr double kRefusedBound = -kInfinity;
inline constexpr double kNullBound = DBL_MAX;

// A row that a scan has not ruled out.
struct FoundRow {
  // Never above the row's distance; or kRefusedBound, or kNullBound.
  double bound;
  Address row;
  // The slot's index in the whole store.
  int64_t position;
};

// A candidate whose quantised series is wanted.
struct Entry : FoundRow {
  Address quantised;
  Shape shape;
  // Where read_quantised puts the quantised series in its `words`.
  int32_t first_word;
  int32_t words;
  // Set by the store.
  bool found;
};

// The entries of an index, as a scan reads them. Entries may be added or removed during a scan, but
// never one that the scan must return, and a slot keeps its position.
class Store {
 public:
  virtual void rewind() = 0;
  // The next few groups, which last until the next call. None at the end.
  virtual std::span<const SummaryGroup> next_groups() = 0;
  // Skips the groups that next_groups would return, and returns their number.
  virtual int64_t skip_groups() = 0;
  // Reads each entry's quantised series into `words`, if the row still has one at that address.
  virtual void read_quantised(std::span<Entry> entries, uint32_t* words) = 0;

 protected:
  ~Store() = default;
};

}  // namespace timewarp::index
