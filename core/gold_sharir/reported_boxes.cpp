#include "core/gold_sharir/reported_boxes.hpp"

#include <algorithm>

namespace timewarp::gold_sharir {

ReportedBoxes::Slots::Slots(int64_t block_count, Workspace& workspace)
    : blocks_(&workspace), slots_(block_count, workspace), uses_(block_count, 0, workspace) {}

void ReportedBoxes::Slots::clear() {
  for (const Block block : blocks_) uses_[block] = 0;
  blocks_.clear();
}

void ReportedBoxes::Slots::note(std::span<const Block> blocks) {
  for (const Block block : blocks) {
    if (uses_[block]++ == 0) blocks_.push_back(block);
  }
}

// In the order of the series, which is the order in which the second stage reads their costs.
void ReportedBoxes::Slots::assign() {
  std::ranges::sort(blocks_);
  Block slot = 0;
  for (const Block block : blocks_) slots_[block] = slot++;
}

ReportedBoxes::ReportedBoxes(const Tile& tile, Workspace& workspace)
    : workspace_(workspace),
      arena_(workspace),
      rows_(tile.a.count, nullptr, &workspace),
      row_slots_(tile.a.count, workspace),
      column_slots_(tile.b.count, workspace) {}

Rectangle ReportedBoxes::add(const Rectangles& boxes) {
  row_slots_.clear();
  column_slots_.clear();
  int64_t row_uses = 0;
  int64_t list_length = 0;
  boxes.for_each([&](const Rectangle& rectangle) {
    row_slots_.note(rectangle.rows);
    column_slots_.note(rectangle.columns);
    row_uses += std::ssize(rectangle.rows);
    list_length += 1 + std::ssize(rectangle.columns);
    workspace_.check_interrupts(std::ssize(rectangle.rows) + std::ssize(rectangle.columns));
  });
  row_slots_.assign();
  column_slots_.assign();

  const Block* columns = arena_.copy(column_slots_.blocks()).data();
  Block* const lists = arena_.make<Block>(list_length).data();
  uint32_t* starts = arena_.make<uint32_t>(row_uses).data();
  const std::span<RowShare> shares = arena_.make<RowShare>(std::ssize(row_slots_.blocks()));
  for (const Block row : row_slots_.blocks()) {
    const Block slot = row_slots_.slot(row);
    shares[slot] = {rows_[row], signatures_, slot, columns, lists, {starts, size_t{0}}};
    rows_[row] = &shares[slot];
    starts += row_slots_.uses(row);
  }

  Block* next = lists;
  boxes.for_each([&](const Rectangle& rectangle) {
    for (const Block row : rectangle.rows) {
      std::span<uint32_t>& filled = shares[row_slots_.slot(row)].list_starts;
      filled = {filled.data(), filled.size() + 1};
      filled.back() = static_cast<uint32_t>(next - lists);
    }
    *next++ = static_cast<Block>(rectangle.columns.size());
    for (const Block column : rectangle.columns) *next++ = column_slots_.slot(column);
    workspace_.check_interrupts(4 * (std::ssize(rectangle.rows) + std::ssize(rectangle.columns)));
  });
  ++signatures_;
  return {row_slots_.blocks(), column_slots_.blocks()};
}

}  // namespace timewarp::gold_sharir
