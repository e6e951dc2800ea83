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

// Finds a page with room for the quantised series. Like a heap insert, it tries the page used last,
// the free space map, the last page, and then a new page.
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

// Appends a summary page to the chain. This is the only place that holds two page locks. It cannot
// deadlock: any other backend that has locked the new page waits for no other lock.
void extend_chain(Relation index, PageBuffer last) {
  const PageBuffer added = lock_new_page(index);
  GenericXLogState* change = GenericXLogStart(index);
  trailer_of(GenericXLogRegisterBuffer(change, last, 0)).next = BufferGetBlockNumber(added);
  init_page(GenericXLogRegisterBuffer(change, added, GENERIC_XLOG_FULL_IMAGE),
            PageKind::kSummaries);
  GenericXLogFinish(change);
  UnlockReleaseBuffer(added);
}

// Stores the summary in the first free slot of the chain, from `block` on. Returns the block that
// holds that slot.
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

// The quantised series is inserted first, so that a scan that sees the summary also finds the
// quantised series. If an error or a crash comes before the summary is inserted, the table row is
// dead, and VACUUM removes its quantised series.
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
