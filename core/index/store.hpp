#pragma once

#include <cfloat>
#include <cstdint>
#include <span>

#include "core/base/limits.hpp"
#include "core/index/summary.hpp"

namespace timewarp::index {

// Bounds that place a row without saying anything of its distance. All others lie between them.
inline constexpr double kRefusedBound = -kInfinity;
inline constexpr double kNullBound = DBL_MAX;

// A row that a scan has not ruled out.
struct FoundRow {
  // Never above the row's distance; or kRefusedBound, or kNullBound.
  double bound;
  Address row;
  // The slot's place among all of the store's.
  int64_t position;
};

// A candidate whose quantised series is wanted.
struct Entry : FoundRow {
  Address quantised;
  Shape shape;
  // Where the quantised series goes.
  int32_t first_word;
  int32_t words;
  // Set by the store.
  bool found;
};

// The entries of an index, as a scan reads them. Entries may come and go meanwhile, but a slot
// keeps its position, and no row that the scan must return ever comes or goes.
class Store {
 public:
  virtual void rewind() = 0;
  // The next few groups, which last until the next call. None at the end.
  virtual std::span<const SummaryGroup> next_groups() = 0;
  // Passes over what next_groups would return, and says how many that is.
  virtual int64_t skip_groups() = 0;
  // Reads each entry's quantised series into `words`, if the row still has one at that address.
  virtual void read_quantised(std::span<Entry> entries, uint32_t* words) = 0;

 protected:
  ~Store() = default;
};

}  // namespace timewarp::index
