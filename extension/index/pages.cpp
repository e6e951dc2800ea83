#include "extension/index/pages.hpp"

extern "C" {
#include <access/generic_xlog.h>
#include <storage/lmgr.h>
}

namespace timewarp::pg {
namespace {

constexpr uint32_t kMagic = 0x54574958;
// Identifies the page as a timewarp index page to tools such as pg_filedump.
constexpr uint16_t kPageId = 0xFF7A;

Meta& meta_of(Page page) { return *reinterpret_cast<Meta*>(PageGetContents(page)); }

// Moves pd_lower past the page's contents, because WAL leaves out whatever lies between pd_lower
// and pd_upper.
void claim_contents(Page page, size_t bytes) {
  reinterpret_cast<PageHeader>(page)->pd_lower += bytes;
}

[[noreturn]] void report_corrupt_page(Relation index, BlockNumber block) {
  ereport(ERROR, (errcode(ERRCODE_INDEX_CORRUPTED),
                  errmsg("index \"%s\" contains an unexpected page at block %u",
                         RelationGetRelationName(index), block),
                  errhint("Please REINDEX it.")));
  pg_unreachable();
}

}  // namespace

void init_page(Page page, PageKind kind) {
  PageInit(page, BLCKSZ, sizeof(PageTrailer));
  trailer_of(page) = {InvalidBlockNumber, kind, kPageId};
  if (kind == PageKind::kMeta) {
    meta_of(page) = {kMagic, kFormatVersion, kFirstSummaryBlock};
    claim_contents(page, sizeof(Meta));
  } else if (kind == PageKind::kSummaries) {
    claim_contents(page, groups_of(page).size_bytes());
  }
}

PageBuffer lock_new_page(Relation index) {
  for (;;) {
    LockRelationForExtension(index, ExclusiveLock);
    const PageBuffer buffer = ReadBuffer(index, P_NEW);
    UnlockRelationForExtension(index, ExclusiveLock);
    LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
    if (PageIsNew(BufferGetPage(buffer))) return buffer;
    // Another insert found the page first.
    UnlockReleaseBuffer(buffer);
  }
}

PageBuffer lock_summary_page(Relation index, BlockNumber block, int mode) {
  const PageBuffer buffer = ReadBuffer(index, block);
  LockBuffer(buffer, mode);
  if (!is_kind(BufferGetPage(buffer), PageKind::kSummaries)) report_corrupt_page(index, block);
  return buffer;
}

Meta read_meta(Relation index) {
  const PageBuffer buffer = ReadBuffer(index, kMetaBlock);
  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  const Meta meta = meta_of(BufferGetPage(buffer));
  UnlockReleaseBuffer(buffer);
  if (meta.magic != kMagic) report_corrupt_page(index, kMetaBlock);
  if (meta.version != kFormatVersion) {
    ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("index \"%s\" has format version %u, but this library reads version %u",
                           RelationGetRelationName(index), meta.version, kFormatVersion),
                    errhint("Please REINDEX it.")));
  }
  return meta;
}

void move_insert_block(Relation index, BlockNumber expected, BlockNumber block) {
  const PageBuffer buffer = ReadBuffer(index, kMetaBlock);
  LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
  const BlockNumber current = meta_of(BufferGetPage(buffer)).insert_block;
  if (current != block && (expected == current || expected == InvalidBlockNumber)) {
    GenericXLogState* change = GenericXLogStart(index);
    meta_of(GenericXLogRegisterBuffer(change, buffer, 0)).insert_block = block;
    GenericXLogFinish(change);
  }
  UnlockReleaseBuffer(buffer);
}

size_t room_for_quantised(Page page) {
  if (PageIsNew(page)) return kPageCapacity - sizeof(ItemIdData);
  if (!is_kind(page, PageKind::kQuantised)) return 0;
  // If a line pointer can be reused, a new item needs no room for one. PageHasFreeLinePointers is
  // only a hint, so look for an unused line pointer.
  const OffsetNumber last = PageHasFreeLinePointers(page) ? PageGetMaxOffsetNumber(page) : 0;
  for (OffsetNumber offset = FirstOffsetNumber; offset <= last; ++offset) {
    if (!ItemIdIsUsed(PageGetItemId(page, offset))) return PageGetExactFreeSpace(page);
  }
  return PageGetFreeSpace(page);
}

}  // namespace timewarp::pg
