#pragma once

#include "extension/executor/read_ahead.hpp"
#include "extension/executor/stretch.hpp"

namespace timewarp::pg {

// The searches of many outer rows, run in one pass over the child. This is what makes a join fast:
// each inner row is fetched and validated once, and then meets every query while it is in the
// cache.
//
// It takes about work_mem at most. When matches would take more, the last queries
// are given up, and get their turn in the next block.
class SearchBlock {
 public:
  struct Match {
    HeldRow* row;
    double distance;
  };

  // For up to `most` rows of `outer`, from the current one on. All of it lies in `context`. It
  // leaves the child rescanned.
  SearchBlock(PlanNode& node, PlanArguments& arguments, const ReadAhead& outer, int64_t most,
              PairCounts& counts, MemoryContext context);

  // Whether the outer row with this number was one of them.
  [[nodiscard]] bool covers(int64_t number) const {
    return first_ <= number && number < first_ + size();
  }
  // Null if its query is NULL or an error.
  [[nodiscard]] const std::pmr::vector<Match>* matches(int64_t number) const;
  [[nodiscard]] int64_t size() const { return std::ssize(searches_); }
  // How many like these would fill the memory.
  [[nodiscard]] int64_t capacity() const { return capacity_; }

 private:
  struct Search {
    Search(int64_t count, Workspace& home)
        : reach(count, home), likeliest(count + 2, home), matches(&home) {}

    Reach reach;
    TopK<int32_t> likeliest;
    std::optional<Sifter> sifter;
    std::pmr::vector<Match> matches;
    bool is_served = false;
  };

  void prepare(int64_t most);
  void guess_limits(Stretch& stretch);
  // Returns the most bytes that it held.
  size_t search_all(Stretch& stretch, PairCounts& counts);
  void search(Search& search, std::span<const SearchedRow> rows, PairCounts& counts,
              Workspace& workspace);
  void release(HeldRow* row);
  [[nodiscard]] size_t bytes() { return held_bytes_ + 3 * memory_.workspace().used_bytes() / 2; }

  PlanNode& node_;
  PlanArguments& arguments_;
  const ReadAhead& outer_;
  int64_t first_;
  int64_t capacity_ = 1;
  MemoryContext context_;
  LastingMemory memory_;
  std::pmr::vector<Search*> searches_;
  size_t held_bytes_ = 0;
  // For each row of the stretch that has matched, its lasting copy.
  std::pmr::vector<HeldRow*> copies_;
  std::pmr::vector<KeptRow> kept_;
};

}  // namespace timewarp::pg
