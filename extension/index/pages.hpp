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
//
// Code in this folder is written in the server's manner unless it says otherwise: it may ereport,
// holds nothing with a destructor, and reaches the core through call_cpp.
namespace timewarp::pg {

// The core has a Buffer too.
using PageBuffer = ::Buffer;

inline constexpr uint32_t kFormatVersion = 1;
inline constexpr BlockNumber kMetaBlock = 0;
inline constexpr BlockNumber kFirstSummaryBlock = 1;

enum class PageKind : uint16_t { kMeta = 1, kSummaries = 2, kQuantised = 3 };

// The special space of every page.
struct PageTrailer {
  // Summary pages form a chain in ascending order, and never leave it.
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
// summary, and by this it tells whether the item is still that row's.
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
// Refuses a page of another kind as corrupt.
PageBuffer lock_summary_page(Relation index, BlockNumber block, int mode);

// Refuses an index of another format version. Every operation but a build starts here.
Meta read_meta(Relation index);
// Does nothing unless the hint is `expected`, or that is InvalidBlockNumber.
void move_insert_block(Relation index, BlockNumber expected, BlockNumber block);

// The largest item that fits on a quantised page, or on a page of zeros.
size_t room_for_quantised(Page page);

}  // namespace timewarp::pg
