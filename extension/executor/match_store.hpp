#pragma once

#include <memory_resource>
#include <vector>

#include "extension/executor/node.hpp"

extern "C" {
#include <storage/buffile.h>
#include <utils/tuplesort.h>
}

namespace timewarp::pg {

// The matches of a block of queries. They are found row by row, and are wanted query by query.
//
// A row is stored once, however many queries it matches, and the server's tuplesort puts the
// matches in order. Both go to temporary files when they outgrow their share of work_mem, so the
// number of matches does not decide the number of passes over the inner rows.
class MatchStore {
 public:
  struct Match {
    int64_t query;
    // The row's position in the child's order.
    int64_t arrival;
    // What add_row returned.
    int64_t row;
    // NaN if it was not computed.
    double distance;
  };

  // Its rows have the columns of `slot`, into which it loads them. All its memory is in `context`.
  MatchStore(TupleTableSlot* slot, MemoryContext context);
  // Closes its files.
  void close();

  int64_t add_row(const HeldRow& row);
  void add(const Match& match);
  // Call after the last match has been added.
  void sort();

  // The query's next match, in order of arrival. Unread matches of earlier queries are discarded.
  std::optional<Match> next(int64_t query);
  // The row lasts until the next is loaded.
  TupleTableSlot* load(int64_t row);

 private:
  std::optional<Match> read_match();

  TupleTableSlot* row_slot_;
  MemoryContext context_;
  LastingMemory memory_;
  // The first rows. The later ones are in the file, and are numbered by their offset in it plus the
  // count of these.
  std::pmr::vector<MinimalTuple> rows_in_memory_;
  size_t row_bytes_ = 0;
  BufFile* file_ = nullptr;
  int64_t file_bytes_ = 0;
  // The row that was last read from the file.
  std::pmr::vector<Datum> loaded_;

  Tuplesortstate* matches_ = nullptr;
  TupleTableSlot* match_slot_ = nullptr;
  std::optional<Match> upcoming_;
};

}  // namespace timewarp::pg
