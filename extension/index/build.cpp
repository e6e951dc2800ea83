#include "extension/arguments/number_array.hpp"
#include "extension/index/access_method.hpp"
#include "extension/index/entry.hpp"

extern "C" {
#include <access/generic_xlog.h>
#include <access/tableam.h>
#include <access/xloginsert.h>
#include <commands/progress.h>
#include <miscadmin.h>
#include <utils/backend_progress.h>
}

namespace timewarp::pg {
namespace {

// A page that is filled in private memory, and then written to the index once. That is safe because
// no other backend uses an index while it is being built.
class PrivatePage {
 public:
  void start(BlockNumber block, PageKind kind) {
    block_ = block;
    init_page(page(), kind);
  }
  void write(Relation index) {
    const PageBuffer buffer = ReadBuffer(index, block_);
    LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
    GenericXLogState* change = GenericXLogStart(index);
    memcpy(GenericXLogRegisterBuffer(change, buffer, GENERIC_XLOG_FULL_IMAGE), page(), BLCKSZ);
    GenericXLogFinish(change);
    UnlockReleaseBuffer(buffer);
  }

  [[nodiscard]] bool started() const { return block_ != InvalidBlockNumber; }
  [[nodiscard]] BlockNumber block() const { return block_; }
  Page page() { return image_.data; }

 private:
  BlockNumber block_ = InvalidBlockNumber;
  PGAlignedBlock image_;
};

class Builder {
 public:
  explicit Builder(Relation index) : index_(index) {
    summaries_.start(reserve_block(), PageKind::kMeta);
    summaries_.write(index_);
    summaries_.start(reserve_block(), PageKind::kSummaries);
  }

  void add(NewEntry& entry) {
    if (slot_ == kSlotsPerPage) start_summary_page();
    entry.put_summary(summaries_.page(), slot_++, entry.has_quantised() ? add_quantised(entry) : 0);
    pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, ++rows_);
  }

  // Returns how many rows were added.
  int64_t finish() {
    if (quantised_.started()) quantised_.write(index_);
    summaries_.write(index_);
    move_insert_block(index_, InvalidBlockNumber, summaries_.block());
    return rows_;
  }

 private:
  BlockNumber reserve_block() {
    const PageBuffer buffer = lock_new_page(index_);
    const BlockNumber block = BufferGetBlockNumber(buffer);
    UnlockReleaseBuffer(buffer);
    return block;
  }

  void start_summary_page() {
    const BlockNumber next = reserve_block();
    trailer_of(summaries_.page()).next = next;
    summaries_.write(index_);
    summaries_.start(next, PageKind::kSummaries);
    slot_ = 0;
  }

  index::Address add_quantised(NewEntry& entry) {
    if (!quantised_.started() || !entry.quantised_fits(quantised_.page())) {
      if (quantised_.started()) quantised_.write(index_);
      quantised_.start(reserve_block(), PageKind::kQuantised);
    }
    return entry.add_quantised(quantised_.page(), quantised_.block());
  }

  Relation index_;
  PrivatePage summaries_;
  PrivatePage quantised_;
  int slot_ = 0;
  int64_t rows_ = 0;
};

void add_row(Relation index, ItemPointer tid, Datum* values, bool* nulls, bool /*alive*/,
             void* builder) {
  NewEntry entry(index, values[0], nulls[0], *tid);
  static_cast<Builder*>(builder)->add(entry);
}

}  // namespace

IndexBuildResult* tw_build(Relation heap, Relation index, IndexInfo* info) {
  if (RelationGetNumberOfBlocks(index) != 0) {
    elog(ERROR, "index \"%s\" already contains data", RelationGetRelationName(index));
  }
  const Oid element = indexed_element_type(index);
  call_cpp([element] { require_number_type(element); });
  Builder builder(index);
  auto* result = static_cast<IndexBuildResult*>(palloc(sizeof(IndexBuildResult)));
  result->heap_tuples =
      table_index_build_scan(heap, index, info, true, true, add_row, &builder, nullptr);
  result->index_tuples = static_cast<double>(builder.finish());
  return result;
}

// Uses log_newpage_buffer, because generic WAL logs nothing for an unlogged index, but the init
// fork must reach a standby.
void tw_buildempty(Relation index) {
  for (const PageKind kind : {PageKind::kMeta, PageKind::kSummaries}) {
    const PageBuffer buffer = ReadBufferExtended(index, INIT_FORKNUM, P_NEW, RBM_NORMAL, nullptr);
    LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
    START_CRIT_SECTION();
    init_page(BufferGetPage(buffer), kind);
    MarkBufferDirty(buffer);
    log_newpage_buffer(buffer, true);
    END_CRIT_SECTION();
    UnlockReleaseBuffer(buffer);
  }
}

}  // namespace timewarp::pg
