#include <algorithm>

#include "extension/index/access_method.hpp"
#include "extension/index/pages.hpp"

extern "C" {
#include <access/generic_xlog.h>
#include <commands/vacuum.h>
#include <storage/freespace.h>
}

namespace timewarp::pg {
namespace {

// One pass over the index, in block order. A summary and its quantised series each store their
// row's TID, so they are removed independently. If a pass is interrupted, the next pass finds
// whatever is left.
class Pass {
 public:
  // Without `is_dead` it only counts rows and finds free space.
  Pass(IndexVacuumInfo* info, IndexBulkDeleteResult* stats, IndexBulkDeleteCallback is_dead,
       void* state)
      : index_(info->index),
        strategy_(info->strategy),
        stats_(stats != nullptr ? stats
                                : static_cast<IndexBulkDeleteResult*>(palloc0(sizeof(*stats)))),
        is_dead_(is_dead),
        state_(state) {}

  IndexBulkDeleteResult* run() {
    read_meta(index_);
    stats_->num_index_tuples = 0;
    stats_->pages_free = 0;
    // Pages added later hold no row that this VACUUM knows to be dead.
    stats_->num_pages = RelationGetNumberOfBlocks(index_);
    for (BlockNumber block = kFirstSummaryBlock; block < stats_->num_pages; ++block) {
#if PG_VERSION_NUM >= 180000
      vacuum_delay_point(false);
#else
      vacuum_delay_point();
#endif
      clean_page(block);
    }
    FreeSpaceMapVacuum(index_);
    if (first_with_room_ != InvalidBlockNumber) {
      move_insert_block(index_, InvalidBlockNumber, first_with_room_);
    }
    return stats_;
  }

 private:
  void clean_page(BlockNumber block) {
    buffer_ = ReadBufferExtended(index_, MAIN_FORKNUM, block, RBM_NORMAL, strategy_);
    LockBuffer(buffer_, is_dead_ != nullptr ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE);
    Page page = BufferGetPage(buffer_);
    if (is_kind(page, PageKind::kSummaries)) clean_summaries(page, block);
    if (is_kind(page, PageKind::kQuantised)) clean_quantised(page);
    if (change_ != nullptr) GenericXLogFinish(change_);
    change_ = nullptr;
    const size_t room = room_for_quantised(page);
    if (PageIsNew(page) || PageIsEmpty(page)) ++stats_->pages_free;
    UnlockReleaseBuffer(buffer_);
    RecordPageWithFreeSpace(index_, block, room);
  }

  void clean_summaries(Page page, BlockNumber block) {
    for (int number = 0; number < kGroupsPerPage; ++number) {
      const index::SummaryGroup& group = groups_of(page)[number];
      for (int slot = 0; slot < index::kGroupSize; ++slot) {
        if (!group.is_free(slot)) {
          if (!is_dead(to_tid(group.row(slot)))) {
            ++stats_->num_index_tuples;
            continue;
          }
          groups_of(changed_page())[number].release(slot);
          ++stats_->tuples_removed;
        }
        first_with_room_ = std::min(first_with_room_, block);
      }
    }
  }

  // Deletes dead items without renumbering the others, because summaries refer to items by offset.
  void clean_quantised(Page page) {
    for (OffsetNumber offset = PageGetMaxOffsetNumber(page); offset >= FirstOffsetNumber;
         --offset) {
      ItemId item = PageGetItemId(page, offset);
      if (!ItemIdIsUsed(item)) continue;
      if (!is_dead(reinterpret_cast<const QuantisedHeader*>(PageGetItem(page, item))->row))
        continue;
      PageIndexTupleDeleteNoCompact(changed_page(), offset);
      PageSetHasFreeLinePointers(changed_page());
    }
    if (change_ != nullptr) drop_unused_tail(changed_page());
  }

  // Removes the unused line pointers at the end of the array. Otherwise a page that once held many
  // small quantised series could never take a large one.
  static void drop_unused_tail(Page page) {
    while (!PageIsEmpty(page) && !ItemIdIsUsed(PageGetItemId(page, PageGetMaxOffsetNumber(page)))) {
      reinterpret_cast<PageHeader>(page)->pd_lower -= sizeof(ItemIdData);
    }
  }

  [[nodiscard]] bool is_dead(ItemPointerData tid) const {
    return is_dead_ != nullptr && is_dead_(&tid, state_);
  }

  // Returns the copy of the page to modify. The WAL record is started at the first change, so that
  // an unchanged page writes no WAL.
  Page changed_page() {
    if (change_ == nullptr) {
      change_ = GenericXLogStart(index_);
      changed_page_ = GenericXLogRegisterBuffer(change_, buffer_, 0);
    }
    return changed_page_;
  }

  Relation index_;
  BufferAccessStrategy strategy_;
  IndexBulkDeleteResult* stats_;
  IndexBulkDeleteCallback is_dead_;
  void* state_;
  BlockNumber first_with_room_ = InvalidBlockNumber;
  PageBuffer buffer_ = InvalidBuffer;
  GenericXLogState* change_ = nullptr;
  Page changed_page_ = nullptr;
};

}  // namespace

IndexBulkDeleteResult* tw_bulkdelete(IndexVacuumInfo* info, IndexBulkDeleteResult* stats,
                                     IndexBulkDeleteCallback is_dead, void* state) {
  return Pass(info, stats, is_dead, state).run();
}

IndexBulkDeleteResult* tw_vacuumcleanup(IndexVacuumInfo* info, IndexBulkDeleteResult* stats) {
  if (info->analyze_only || stats != nullptr) return stats;
  return Pass(info, nullptr, nullptr, nullptr).run();
}

}  // namespace timewarp::pg
