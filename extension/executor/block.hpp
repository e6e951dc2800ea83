#pragma once

#include "extension/executor/inner_batch.hpp"
#include "extension/executor/match_store.hpp"
#include "extension/executor/read_ahead.hpp"

namespace timewarp::pg {

// Under kPlanSharesNearest, what one block leaves to the next: k pairs of this run of the join are
// within the threshold.
struct JoinThreshold {
  int64_t run_number = -1;
  double threshold = kInfinity;
};

// The searches of many outer rows, run in one pass over the child. This is what makes a join fast:
// each inner row is fetched and validated once, and then meets every query while it is in the
// cache.
//
// The queries, a batch of inner rows and the matches take a third, a quarter and a quarter of
// work_mem.
class SearchBlock {
 public:
  // Searches for as many rows of `outer` as fit, from the current one on. All its memory is in
  // `context`. The child must be at its start, and is left there.
  SearchBlock(PlanNode& node, PlanArguments& arguments, const ReadAhead& outer, PairCounts& counts,
              JoinThreshold& of_join, MemoryContext context);
  // Closes its files.
  void close() { matches_.close(); }

  // Whether the block includes the outer row with this number.
  [[nodiscard]] bool covers(int64_t number) const {
    return first_ <= number && number < first_ + size();
  }
  // Turns to the matches of an outer row that it covers. False if that row needs a search of its
  // own: its query is NULL or is left to the call, or its matches have been read already.
  bool start(int64_t number);
  // The next of those matches, in the node's scan slot; null at the end.
  TupleTableSlot* next();

  // Something between the Warp Read Ahead and the search may skip most outer rows, as a CASE can.
  [[nodiscard]] bool was_mostly_wasted() const { return 4 * starts_ < size(); }

 private:
  [[nodiscard]] int64_t size() const { return std::ssize(thresholds_); }

  int64_t first_;
  LastingMemory memory_;
  // For each outer row, the threshold that its search ended with, or NaN if it had none.
  std::pmr::vector<double> thresholds_;
  MatchStore matches_;
  // The current outer row, counted from `first_`.
  int64_t current_ = -1;
  int64_t starts_ = 0;
};

}  // namespace timewarp::pg
