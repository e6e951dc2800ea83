#pragma once

#include <memory_resource>
#include <vector>

#include "extension/executor/node.hpp"

namespace timewarp::pg {

// Returns its child's rows as they are, but holds a block of them. A search that takes its query
// from the current row can then look at those to come.
class ReadAhead final : public PlanNode {
 public:
  ReadAhead(CustomScanState* state, int flags);

  // The one whose current row gave a value to one of these parameters, if there is one.
  static ReadAhead* behind(EState* executor, const Bitmapset* parameters);

  // No two rows of a statement have the same number.
  [[nodiscard]] int64_t current_number() const { return first_number_ + current_; }
  // With the current one.
  [[nodiscard]] int64_t rows_left() const { return std::ssize(rows_) - current_; }
  [[nodiscard]] const Bitmapset* parameters() const { return parameters_; }
  // Gives the parameters the values of a row, counted from the current one.
  void set_parameters(int64_t ahead) const;

 private:
  TupleTableSlot* next() override;
  void rescan(const Bitmapset* changed_parameters) override;
  void leave() override;
  void drop_rows();
  [[nodiscard]] int64_t first_block_size() const;
  [[nodiscard]] bool parameters_are_current() const;

  MemoryContext rows_context_;
  LastingMemory memory_;
  std::pmr::vector<HeldRow*> rows_;
  Bitmapset* parameters_ = nullptr;
  int64_t current_ = 0;
  int64_t first_number_ = 0;
  int64_t block_size_;
  bool child_has_ended_ = false;
  // All that exist form a list.
  ReadAhead* next_;
};

}  // namespace timewarp::pg
