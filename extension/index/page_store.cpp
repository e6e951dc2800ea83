#include <algorithm>

#include "extension/index/page_store.hpp"
#include "extension/server/guard.hpp"

extern "C" {
#include <miscadmin.h>
#include <utils/snapmgr.h>
}

namespace timewarp::pg {
namespace {

// VACUUM may have removed the copy since the summary was read, and an insert may have taken its
// place. Either way the scan's snapshot cannot see the row.
const uint32_t* find_copy(Page page, const index::Entry& entry) {
  const OffsetNumber offset = offset_of(entry.copy);
  if (!is_kind(page, PageKind::kCopies) || offset < FirstOffsetNumber ||
      offset > PageGetMaxOffsetNumber(page)) {
    return nullptr;
  }
  ItemId item = PageGetItemId(page, offset);
  if (ItemIdGetLength(item) != copy_item_size(entry.words)) return nullptr;
  const auto* header = reinterpret_cast<const CopyHeader*>(PageGetItem(page, item));
  const bool same = to_address(header->row) == entry.row && header->length == entry.shape.length &&
                    header->coordinates == entry.shape.coordinates;
  return same ? reinterpret_cast<const uint32_t*>(header + 1) : nullptr;
}

}  // namespace

std::span<const index::Group> PageStore::next_groups() {
  if (next_block_ == InvalidBlockNumber) return {};
  call_server([this] { read_summary_page(); });
  return groups_;
}

void PageStore::read_copies(std::span<index::Entry> entries, uint32_t* words) {
  call_server([&] {
    while (!entries.empty()) {
      const BlockNumber block = block_of(entries.front().copy);
      size_t count = 1;
      while (count < entries.size() && block_of(entries[count].copy) == block) ++count;
      read_copy_page(entries.first(count), words);
      entries = entries.subspan(count);
    }
  });
}

void PageStore::read_summary_page() {
  CHECK_FOR_INTERRUPTS();
  const PageBuffer buffer = lock_summary_page(index_, next_block_, BUFFER_LOCK_SHARE);
  Page page = BufferGetPage(buffer);
  check_snapshot(page);
  std::ranges::copy(groups_of(page), groups_.begin());
  next_block_ = trailer_of(page).next;
  UnlockReleaseBuffer(buffer);
}

void PageStore::read_copy_page(std::span<index::Entry> entries, uint32_t* words) {
  CHECK_FOR_INTERRUPTS();
  const PageBuffer buffer = ReadBuffer(index_, block_of(entries.front().copy));
  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  Page page = BufferGetPage(buffer);
  check_snapshot(page);
  for (index::Entry& entry : entries) {
    const uint32_t* copy = find_copy(page, entry);
    entry.found = copy != nullptr;
    if (entry.found) std::copy_n(copy, entry.words, words + entry.first_word);
  }
  UnlockReleaseBuffer(buffer);
}

// Before PostgreSQL 17, old_snapshot_threshold lets VACUUM remove rows that an old snapshot sees.
void PageStore::check_snapshot([[maybe_unused]] Page page) {
#if PG_VERSION_NUM < 170000
  TestForOldSnapshot(snapshot_, index_, page);
#endif
}

}  // namespace timewarp::pg
