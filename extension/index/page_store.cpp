#include <algorithm>

#include "extension/index/page_store.hpp"
#include "extension/server/guard.hpp"

extern "C" {
#include <miscadmin.h>
#include <utils/snapmgr.h>
}

namespace timewarp::pg {
namespace {

// Returns the entry's quantised series, or null if it is gone. VACUUM may have removed it since the
// summary was read, and an insert may have reused its offset. In both cases the scan's snapshot
// cannot see the row.
const uint32_t* find_quantised(Page page, const index::Entry& entry) {
  const OffsetNumber offset = offset_of(entry.quantised);
  if (!is_kind(page, PageKind::kQuantised) || offset < FirstOffsetNumber ||
      offset > PageGetMaxOffsetNumber(page)) {
    return nullptr;
  }
  ItemId item = PageGetItemId(page, offset);
  if (ItemIdGetLength(item) != quantised_item_size(entry.words)) return nullptr;
  const auto* header = reinterpret_cast<const QuantisedHeader*>(PageGetItem(page, item));
  const bool same = to_address(header->row) == entry.row && header->length == entry.shape.length &&
                    header->coordinates == entry.shape.coordinates;
  return same ? reinterpret_cast<const uint32_t*>(header + 1) : nullptr;
}

size_t count_on_first_page(std::span<const index::Entry> entries) {
  size_t count = 0;
  while (count < entries.size() &&
         block_of(entries[count].quantised) == block_of(entries[0].quantised)) {
    ++count;
  }
  return count;
}

// Pins the entries' page and prefetches their items. The page is not locked, so this cannot read
// the line pointers and must guess where the items are. The guess is right if all items on the page
// have the same size.
PageBuffer pin_and_prefetch(Relation index, std::span<const index::Entry> entries) {
  constexpr size_t kLine = 64;
  constexpr size_t kMostBytes = 6 * kLine;
  constexpr size_t kTrailerAt = BLCKSZ - sizeof(PageTrailer);
  const PageBuffer buffer = ReadBuffer(index, block_of(entries.front().quantised));
  const char* page = BufferGetPage(buffer);
  for (const size_t at : {size_t{0}, kLine, kTrailerAt}) __builtin_prefetch(page + at);
  for (const index::Entry& entry : entries) {
    const size_t size = MAXALIGN(quantised_item_size(entry.words));
    const size_t start = kTrailerAt - std::min(offset_of(entry.quantised) * size, kTrailerAt);
    for (size_t at = 0; at < std::min(size, kMostBytes); at += kLine) {
      __builtin_prefetch(page + start + at);
    }
  }
  return buffer;
}

}  // namespace

std::span<const index::SummaryGroup> PageStore::next_groups() {
  if (next_block_ == InvalidBlockNumber) return {};
  call_server([this] { read_summary_page(true); });
  return groups_;
}

int64_t PageStore::skip_groups() {
  if (next_block_ == InvalidBlockNumber) return 0;
  call_server([this] { read_summary_page(false); });
  return kGroupsPerPage;
}

// Each page is pinned and prefetched one iteration before it is read, so that its cache misses
// overlap with the buffer look-up of the next page.
void PageStore::read_quantised(std::span<index::Entry> entries, uint32_t* words) {
  call_server([&] {
    PageBuffer pinned = InvalidBuffer;
    std::span<index::Entry> waiting;
    while (!entries.empty() || !waiting.empty()) {
      CHECK_FOR_INTERRUPTS();
      const std::span<index::Entry> next = entries.first(count_on_first_page(entries));
      const PageBuffer ahead = next.empty() ? InvalidBuffer : pin_and_prefetch(index_, next);
      if (!waiting.empty()) read_quantised_page(pinned, waiting, words);
      pinned = ahead;
      waiting = next;
      entries = entries.subspan(next.size());
    }
  });
}

void PageStore::read_summary_page(bool wanted) {
  CHECK_FOR_INTERRUPTS();
  const PageBuffer buffer = lock_summary_page(index_, next_block_, BUFFER_LOCK_SHARE);
  Page page = BufferGetPage(buffer);
  check_snapshot(page);
  if (wanted) std::ranges::copy(groups_of(page), groups_.begin());
  next_block_ = trailer_of(page).next;
  UnlockReleaseBuffer(buffer);
}

void PageStore::read_quantised_page(PageBuffer buffer, std::span<index::Entry> entries,
                                    uint32_t* words) {
  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  Page page = BufferGetPage(buffer);
  check_snapshot(page);
  for (index::Entry& entry : entries) {
    const uint32_t* quantised = find_quantised(page, entry);
    entry.found = quantised != nullptr;
    if (entry.found) std::copy_n(quantised, entry.words, words + entry.first_word);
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
