#pragma once

#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/base/buffer.hpp"
#include "core/base/workspace.hpp"
#include "core/gold_sharir/arena.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/dominance_reporting.hpp"

namespace timewarp::gold_sharir {

// Which signature each box of a tile has. A table would be quadratic, so this keeps the rectangles
// as they were reported, and expands one row of boxes at a time.
class ReportedBoxes {
 public:
  ReportedBoxes(const Tile& tile, Workspace& workspace);

  // Takes all the boxes of the next signature; signatures count from 0. Returns the blocks that
  // occur among them, each once. A block's place in that list is its slot.
  Rectangle add(const Rectangles& boxes);

  // For each signature in the row, calls `visitor_for(signature, row_slot)`, and then what that
  // returns as `visit(column, column_slot)` for each of its boxes.
  template <class VisitorFor>
  void for_each_in_row(int64_t row, VisitorFor visitor_for) const {
    for (const RowShare* share = rows_[row]; share != nullptr; share = share->next) {
      // On noise the lists are short, and each is a cache miss.
      if (const RowShare* next = share->next) {
        for (const uint32_t start : next->list_starts) __builtin_prefetch(next->lists + start);
      }
      const auto visit = visitor_for(share->signature, share->slot);
      const Block* columns = share->columns;
      for (const uint32_t start : share->list_starts) {
        const Block* list = share->lists + start;
        for (const Block slot : std::span(list + 1, list[0])) visit(columns[slot], slot);
      }
    }
  }

 private:
  // The boxes of one signature in one row.
  struct RowShare {
    const RowShare* next;
    int32_t signature;
    int32_t slot;
    // The block in each column slot.
    const Block* columns;
    // For each of the signature's rectangles: a count, then that many column slots.
    const Block* lists;
    // Offsets into `lists`, for the rectangles that include this row.
    std::span<uint32_t> list_starts;
  };

  // Gives slots to the blocks of one series.
  class Slots {
   public:
    Slots(int64_t block_count, Workspace& workspace);

    void clear();
    void note(std::span<const Block> blocks);
    void assign();

    [[nodiscard]] std::span<const Block> blocks() const { return blocks_; }
    [[nodiscard]] Block slot(Block block) const { return slots_[block]; }
    [[nodiscard]] uint32_t uses(Block block) const { return uses_[block]; }

   private:
    std::pmr::vector<Block> blocks_;
    Buffer<Block> slots_;
    Buffer<uint32_t> uses_;
  };

  Workspace& workspace_;
  Arena arena_;
  std::pmr::vector<const RowShare*> rows_;
  Slots row_slots_;
  Slots column_slots_;
  int32_t signatures_ = 0;
};

}  // namespace timewarp::gold_sharir
