#include <optional>

#include "extension/index/access_method.hpp"
#include "extension/index/entry.hpp"

extern "C" {
#include <access/generic_xlog.h>
#include <miscadmin.h>
#include <storage/freespace.h>
#include <storage/smgr.h>
}

namespace timewarp::pg {
namespace {

// Looks where the heap does: the page used last, the free space map, the last page, a new page.
PageBuffer lock_page_for_quantised(Relation index, const NewEntry& entry) {
  const size_t needed = MAXALIGN(entry.quantised_size);
  BlockNumber block = RelationGetTargetBlock(index);
  if (block == InvalidBlockNumber) block = GetPageWithFreeSpace(index, needed);
  if (block == InvalidBlockNumber) block = RelationGetNumberOfBlocks(index) - 1;
  while (block != InvalidBlockNumber) {
    const PageBuffer buffer = ReadBuffer(index, block);
    LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
    const size_t room = room_for_quantised(BufferGetPage(buffer));
    if (room >= needed) return buffer;
    UnlockReleaseBuffer(buffer);
    block = RecordAndGetPageWithFreeSpace(index, block, room, needed);
    CHECK_FOR_INTERRUPTS();
  }
  return lock_new_page(index);
}

index::Address insert_quantised(Relation index, NewEntry& entry) {
  const PageBuffer buffer = lock_page_for_quantised(index, entry);
  const BlockNumber block = BufferGetBlockNumber(buffer);
  const bool is_new = PageIsNew(BufferGetPage(buffer));
  GenericXLogState* change = GenericXLogStart(index);
  Page page = GenericXLogRegisterBuffer(change, buffer, is_new ? GENERIC_XLOG_FULL_IMAGE : 0);
  if (is_new) init_page(page, PageKind::kQuantised);
  const index::Address address = entry.add_quantised(page, block);
  GenericXLogFinish(change);
  UnlockReleaseBuffer(buffer);
  RelationSetTargetBlock(index, block);
  return address;
}

std::optional<int> find_free_slot(Page page) {
  for (int slot = 0; slot < kSlotsPerPage; ++slot) {
    if (groups_of(page)[slot / index::kGroupSize].is_free(slot % index::kGroupSize)) return slot;
  }
  return std::nullopt;
}

// The one place that holds two page locks. Whoever else has the new page waits for nothing.
void extend_chain(Relation index, PageBuffer last) {
  const PageBuffer added = lock_new_page(index);
  GenericXLogState* change = GenericXLogStart(index);
  trailer_of(GenericXLogRegisterBuffer(change, last, 0)).next = BufferGetBlockNumber(added);
  init_page(GenericXLogRegisterBuffer(change, added, GENERIC_XLOG_FULL_IMAGE),
            PageKind::kSummaries);
  GenericXLogFinish(change);
  UnlockReleaseBuffer(added);
}

// Returns the block that took it.
BlockNumber insert_summary(Relation index, BlockNumber block, const NewEntry& entry,
                           index::Address quantised) {
  for (;;) {
    const PageBuffer buffer = lock_summary_page(index, block, BUFFER_LOCK_EXCLUSIVE);
    Page page = BufferGetPage(buffer);
    if (const std::optional<int> slot = find_free_slot(page)) {
      GenericXLogState* change = GenericXLogStart(index);
      entry.put_summary(GenericXLogRegisterBuffer(change, buffer, 0), *slot, quantised);
      GenericXLogFinish(change);
      UnlockReleaseBuffer(buffer);
      return block;
    }
    if (trailer_of(page).next == InvalidBlockNumber) extend_chain(index, buffer);
    block = trailer_of(page).next;
    UnlockReleaseBuffer(buffer);
    CHECK_FOR_INTERRUPTS();
  }
}

}  // namespace

// The quantised series goes first, so a scan that sees the summary finds it. If the summary never
// follows, the row is dead, and VACUUM removes the quantised series with it.
bool tw_insert(Relation index, Datum* values, bool* nulls, ItemPointer tid, Relation /*heap*/,
               IndexUniqueCheck /*unique*/, bool /*unchanged*/, IndexInfo* /*info*/) {
  NewEntry entry(index, values[0], nulls[0], *tid);
  const BlockNumber hint = read_meta(index).insert_block;
  const index::Address quantised = entry.has_quantised() ? insert_quantised(index, entry) : 0;
  const BlockNumber used = insert_summary(index, hint, entry, quantised);
  if (used != hint) move_insert_block(index, hint, used);
  return false;
}

}  // namespace timewarp::pg
