#include <algorithm>
#include <optional>
#include <vector>

#include "core/index/scan.hpp"
#include "extension/index/access_method.hpp"
#include "extension/index/bounded_scan.hpp"
#include "extension/index/exact_order.hpp"
#include "extension/index/page_store.hpp"
#include "extension/search/warp_query.hpp"
#include "extension/server/lasting.hpp"

extern "C" {
#include <access/relscan.h>
#include <pgstat.h>
#include <utils/snapmgr.h>
}

namespace timewarp::pg {
namespace {

// A scan from one restart to the next. This is C++ code: it may throw. It goes with its memory
// context, and no destructor runs.
class Scan {
 public:
  // `table` is null unless the scan is ordered.
  Scan(MemoryContext context, IndexScanDesc scan, TableReader* table, int64_t rows_last_time)
      : context_(context),
        arguments_(context),
        memory_(context, max_memory()),
        orders_(&arguments_.workspace()),
        store_(scan->indexRelation, scan->xs_snapshot) {
    if (ScanBound::active != nullptr && ScanBound::active->applies_to(scan)) {
      bounded_.emplace(store_, *ScanBound::active, workspace());
      return;
    }
    if (scan->numberOfKeys > 0) {
      // The executor applies every condition again, so the first is enough.
      const std::optional<Key> key = read(scan->keyData[0]);
      if (!key) return;
      range_.emplace(store_, key->series, key->comparison, 0, workspace());
      max_distance_ = key->max_distance;
      if (scan->numberOfOrderBys == 0) return;
    }
    // A NULL key gives every row the same place, and leaves the order to the next.
    for (const ScanKeyData& order : std::span(scan->orderByData, scan->numberOfOrderBys)) {
      if (const std::optional<Key> key = read(order)) orders_.push_back(*key);
    }
    index::SlotSet among = range_ ? rows_in_range() : index::SlotSet::everything(workspace());
    range_.reset();
    // Without a query any order will do, and an empty one is the cheapest.
    const Key first = orders_.empty() ? Key{} : orders_.front();
    const int64_t expected_rows = std::max<int64_t>(rows_last_time, first.expected_rows);
    nearest_.emplace(store_, first.series, first.comparison, std::move(among),
                     index::NearestScan::first_round_for(expected_rows), workspace());
    if (!orders_.empty() && !key_is_bad_) ordered_.emplace(*nearest_, orders_, *table, workspace());
  }

  std::optional<index::Address> next() {
    if (ordered_) return ordered_->next();
    std::optional<index::FoundRow> found;
    if (bounded_) found = bounded_->next();
    if (nearest_) found = nearest_->next();
    if (range_) found = range_->next_within(max_distance_);
    return found ? std::optional(found->row) : std::nullopt;
  }

 private:
  // The key lasts as long as the search. There is none if it is NULL.
  std::optional<Key> read(const ScanKeyData& given) {
    if ((given.sk_flags & SK_ISNULL) != 0) return std::nullopt;
    // Never destroyed, so that what it detoasts stays.
    const ContextScope scope(context_);
    Call& call = make_in<Call>(context_);
    if (given.sk_strategy == kOrderByQuery) {
      return Key{make_in<OwnedQuery>(context_,
                                     read_query(call, given.sk_argument, arguments_.workspace()))};
    }
    try {
      return read_key(call, given.sk_argument, make_in<ComparisonReader>(context_, context_));
    } catch (const Error&) {
      // The call itself raises this, for the first row that passes the filters. An empty query
      // lets every row get that far.
      key_is_bad_ = true;
      return Key{};
    }
  }

  index::SlotSet rows_in_range() {
    index::SlotSet found = index::SlotSet::nothing(workspace());
    while (const auto row = range_->next_within(max_distance_)) found.add(row->position);
    return found;
  }

  Workspace& workspace() { return memory_.workspace(); }

  MemoryContext context_;
  LastingMemory arguments_;
  LastingMemory memory_;
  std::pmr::vector<Key> orders_;
  bool key_is_bad_ = false;
  PageStore store_;
  std::optional<BoundedScan> bounded_;
  std::optional<index::ThresholdScan> range_;
  double max_distance_ = kInfinity;
  std::optional<index::NearestScan> nearest_;
  std::optional<ExactOrder> ordered_;
};

struct ScanState {
  // Holds the search, and is reset at each restart.
  MemoryContext context;
  Scan* search;
  TableReader* table;
  bool has_ended;
  int64_t rows_returned;
  int64_t rows_last_time;
};

ScanState& state_of(IndexScanDesc scan) { return *static_cast<ScanState*>(scan->opaque); }

void start_search(IndexScanDesc scan) {
  ScanState& state = state_of(scan);
  // With no pin, VACUUM may free a row's place before the row is fetched. Only an MVCC snapshot is
  // sure not to see the row that takes it.
  if (!IsMVCCSnapshot(scan->xs_snapshot)) {
    ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("timewarp indexes cannot be scanned with a non-MVCC snapshot")));
  }
  read_meta(scan->indexRelation);
  pgstat_count_index_scan(scan->indexRelation);
#if PG_VERSION_NUM >= 180000
  if (scan->instrument != nullptr) ++scan->instrument->nsearches;
#endif
  // The scan has no table or snapshot until after ambeginscan.
  if (scan->numberOfOrderBys > 0 && state.table == nullptr) {
    MemoryContext caller = MemoryContextSwitchTo(MemoryContextGetParent(state.context));
    state.table = new (palloc(sizeof(TableReader))) TableReader(scan);
    MemoryContextSwitchTo(caller);
  }
  state.search = call_cpp([&] {
    return &make_in<Scan>(state.context, state.context, scan, state.table, state.rows_last_time);
  });
}

void drop_search(ScanState& state) {
  state.search = nullptr;
  MemoryContextReset(state.context);
}

std::optional<index::Address> next_address(IndexScanDesc scan) {
  ScanState& state = state_of(scan);
  if (state.has_ended) return std::nullopt;
  if (state.search == nullptr) start_search(scan);
  const std::optional<index::Address> row = call_cpp([&] { return state.search->next(); });
  state.has_ended = !row;
  // Each partition has a scan of its own, so one that has ended keeps no memory.
  if (state.has_ended) drop_search(state);
  return row;
}

}  // namespace

IndexScanDesc tw_beginscan(Relation index, int key_count, int order_count) {
  IndexScanDesc scan = RelationGetIndexScan(index, key_count, order_count);
  auto* state = static_cast<ScanState*>(palloc0(sizeof(ScanState)));
  scan->opaque = state;
  state->context =
      AllocSetContextCreateInternal(CurrentMemoryContext, "timewarp scan", ALLOCSET_DEFAULT_SIZES);
  return scan;
}

void tw_rescan(IndexScanDesc scan, ScanKey keys, int /*key_count*/, ScanKey orders,
               int /*order_count*/) {
  if (keys != nullptr) std::copy_n(keys, scan->numberOfKeys, scan->keyData);
  if (orders != nullptr) std::copy_n(orders, scan->numberOfOrderBys, scan->orderByData);
  ScanState& state = state_of(scan);
  // Under LATERAL, the last scan tells how many rows the next will be asked for.
  if (state.rows_returned > 0) state.rows_last_time = state.rows_returned;
  state.rows_returned = 0;
  state.has_ended = false;
  drop_search(state);
}

bool tw_gettuple(IndexScanDesc scan, ScanDirection /*direction*/) {
  const std::optional<index::Address> row = next_address(scan);
  if (!row) return false;
  ++state_of(scan).rows_returned;
  scan->xs_heaptid = to_tid(*row);
  // The planner keeps the _within call as a filter; see tw_costestimate.
  scan->xs_recheck = false;
  // This keeps every row out of the executor's reorder queue; see ExactOrder.
  scan->xs_recheckorderby = false;
  return true;
}

int64 tw_getbitmap(IndexScanDesc scan, TIDBitmap* bitmap) {
  int64 count = 0;
  for (; const std::optional<index::Address> row = next_address(scan); ++count) {
    ItemPointerData tid = to_tid(*row);
    tbm_add_tuples(bitmap, &tid, 1, true);
  }
  return count;
}

void tw_endscan(IndexScanDesc scan) {
  const ScanState& state = state_of(scan);
  if (state.table != nullptr) state.table->end();
  MemoryContextDelete(state.context);
}

}  // namespace timewarp::pg
