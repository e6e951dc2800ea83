#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/index/quantised.hpp"
#include "core/index/summary.hpp"
#include "extension/server/postgres.hpp"

extern "C" {
#include <storage/bufmgr.h>
#include <storage/itemptr.h>
#include <utils/rel.h>
}

// The pages of an index, which docs/internals/formats.md describes. This is a stored format.
namespace timewarp::pg {

// The server's Buffer, which timewarp::Buffer hides in this namespace.
using PageBuffer = ::Buffer;

inline constexpr uint32_t kFormatVersion = 1;
inline constexpr BlockNumber kMetaBlock = 0;
inline constexpr BlockNumber kFirstSummaryBlock = 1;

enum class PageKind : uint16_t { kMeta = 1, kSummaries = 2, kQuantised = 3 };

// The special space of every page.
struct PageTrailer {
  // The next summary page. Summary pages form a chain in ascending block order, and no page is ever
  // removed from the chain.
  BlockNumber next;
  PageKind kind;
  uint16_t page_id;
};

struct Meta {
  uint32_t magic;
  uint32_t version;
  // A hint: the summary pages before this one are full.
  BlockNumber insert_block;
};

inline constexpr size_t kPageCapacity = BLCKSZ - SizeOfPageHeaderData - sizeof(PageTrailer);
inline constexpr int kGroupsPerPage = kPageCapacity / sizeof(index::SummaryGroup);
inline constexpr int kSlotsPerPage = kGroupsPerPage * index::kGroupSize;

// The start of an item on a quantised page. A scan reads a quantised series some time after its
// summary, and uses this header to check that the item still belongs to the same row.
struct QuantisedHeader {
  ItemPointerData row;
  uint16_t coordinates;
  int32_t length;
};

struct QuantisedItem {
  QuantisedHeader header;
  std::array<uint32_t, index::kMaxQuantisedWords> words;
};

static_assert(sizeof(QuantisedHeader) == 12);
static_assert(sizeof(QuantisedItem) + 2 * sizeof(ItemIdData) <= kPageCapacity,
              "timewarp needs pages of 8 kB or more");

inline size_t quantised_item_size(int64_t words) {
  return sizeof(QuantisedHeader) + static_cast<size_t>(words) * sizeof(uint32_t);
}

inline index::Address to_address(BlockNumber block, OffsetNumber offset) {
  return index::Address{block} << 16 | offset;
}
inline index::Address to_address(const ItemPointerData& tid) {
  return to_address(ItemPointerGetBlockNumberNoCheck(&tid), tid.ip_posid);
}
inline BlockNumber block_of(index::Address address) { return address >> 16; }
inline OffsetNumber offset_of(index::Address address) { return address & UINT16_MAX; }
inline ItemPointerData to_tid(index::Address address) {
  ItemPointerData tid;
  ItemPointerSet(&tid, block_of(address), offset_of(address));
  return tid;
}

inline PageTrailer& trailer_of(Page page) {
  return *reinterpret_cast<PageTrailer*>(PageGetSpecialPointer(page));
}
// A crash may leave a page of zeros, which is of no kind.
inline bool is_kind(Page page, PageKind kind) {
  return !PageIsNew(page) && trailer_of(page).kind == kind;
}
inline std::span<index::SummaryGroup, kGroupsPerPage> groups_of(Page page) {
  return std::span<index::SummaryGroup, kGroupsPerPage>(
      reinterpret_cast<index::SummaryGroup*>(PageGetContents(page)), kGroupsPerPage);
}

void init_page(Page page, PageKind kind);

// Extends the index. The page is all zeros, and locked exclusively.
PageBuffer lock_new_page(Relation index);
// Reports the index as corrupt if the block is not a summary page.
PageBuffer lock_summary_page(Relation index, BlockNumber block, int mode);

// Raises an error if the index has another format version. Every operation except a build calls
// this first.
Meta read_meta(Relation index);
// Sets Meta::insert_block to `block` if its current value is `expected`. If `expected` is
// InvalidBlockNumber, sets it unconditionally.
void move_insert_block(Relation index, BlockNumber expected, BlockNumber block);

// The size of the largest item that fits on a quantised page or an all-zero page; 0 for any other
// page.
size_t room_for_quantised(Page page);

}  // namespace timewarp::pg
