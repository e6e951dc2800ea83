#pragma once

#include <memory_resource>
#include <vector>

#include "extension/executor/node.hpp"

extern "C" {
#include <lib/ilist.h>
}

namespace timewarp::pg {

// Returns its child's rows as they are, but holds a block of them. A search that takes its query
// from the current row can then look at those to come.
class ReadAhead final : public PlanNode {
 public:
  ReadAhead(CustomScanState* state, int flags);

  // The node whose current row gave a value to one of these parameters, or null.
  static const ReadAhead* behind(EState* executor, const Bitmapset* parameters);

  // No two rows in a process have the same number.
  [[nodiscard]] int64_t current_number() const { return first_number_ + current_; }
  // Includes the current row.
  [[nodiscard]] int64_t rows_left() const { return std::ssize(rows_) - current_; }
  // The number of its first row since the last rescan, which tells one run of the join from
  // another.
  [[nodiscard]] int64_t run_number() const { return run_number_; }
  [[nodiscard]] const Bitmapset* parameters() const { return parameters_; }
  // Writes the parameters that a row will give, counted from the current one, into a copy of the
  // executor's array.
  void write_parameters(int64_t ahead, ParamExecData* copy) const;

 private:
  // An entry in the list of nodes that currently hold rows.
  struct Link {
    dlist_node node;
    const ReadAhead* owner;
  };

  TupleTableSlot* next() override;
  void rescan(const Bitmapset* changed_parameters) override;
  void leave() override { unlink(); }
  void fill();
  void drop_rows();
  void unlink();
  [[nodiscard]] bool parameters_are_current() const;

  MemoryContext rows_context_ = nullptr;
  LastingMemory memory_;
  std::pmr::vector<HeldRow*> rows_;
  Bitmapset* parameters_ = nullptr;
  int64_t current_ = 0;
  int64_t first_number_ = 0;
  int64_t run_number_ = 0;
  bool is_first_block_ = true;
  bool child_has_ended_ = false;
  // Its owner is null while it is in no list.
  Link link_{};
};

}  // namespace timewarp::pg
