#include <algorithm>
#include <optional>

#include "core/index/scan.hpp"
#include "extension/index/access_method.hpp"
#include "extension/index/key.hpp"
#include "extension/index/page_store.hpp"
#include "extension/search/query.hpp"
#include "extension/server/lasting.hpp"

extern "C" {
#include <access/relscan.h>
#include <catalog/pg_type_d.h>
#include <pgstat.h>
}

namespace timewarp::pg {
namespace {

// A scan from one restart to the next. This is C++. It goes with its memory context, and no
// destructor runs.
class Search {
 public:
  Search(MemoryContext context, IndexScanDesc scan, int64_t rows_last_time)
      : arguments_(context),
        memory_(context, max_memory()),
        condition_reader_(context),
        order_reader_(context),
        store_(scan->indexRelation, scan->xs_snapshot) {
    Call call;
    if (scan->numberOfKeys > 0) {
      // The executor applies every condition again, so the first is enough.
      const std::optional<Key> key =
          is_null(scan->keyData[0])
              ? std::nullopt
              : read_key(call, scan->keyData[0].sk_argument, condition_reader_);
      if (!key) return;
      range_.emplace(store_, key->series, key->comparison, key->max_distance, workspace());
      if (scan->numberOfOrderBys == 0) return;
    }
    const std::optional<Query> query =
        scan->numberOfOrderBys > 0 ? read_order(call, scan->orderByData[0]) : std::nullopt;
    distances_are_null_ = !query;
    index::SlotSet among = range_ ? range_->collect() : index::SlotSet::everything(workspace());
    range_.reset();
    // Without a query any order will do, and an empty one is the cheapest.
    const Query used = query.value_or(Query{});
    nearest_.emplace(store_, used.series, used.comparison, std::move(among),
                     index::NearestScan::first_round_for(std::max(rows_last_time, expected_rows_)),
                     workspace());
  }

  std::optional<index::Candidate> next() {
    if (nearest_) return nearest_->next();
    return range_ ? range_->next() : std::nullopt;
  }

  [[nodiscard]] bool distances_are_null() const { return distances_are_null_; }

 private:
  static bool is_null(const ScanKeyData& key) { return (key.sk_flags & SK_ISNULL) != 0; }

  std::optional<Query> read_order(Call& call, const ScanKeyData& order) {
    if (is_null(order)) return std::nullopt;
    if (order.sk_strategy == kOrderByKey) {
      const std::optional<Key> key = read_key(call, order.sk_argument, order_reader_);
      if (key) expected_rows_ = key->expected_rows;
      return key;
    }
    query_ = read_query(call, order.sk_argument, arguments_.workspace());
    return query_;
  }

  Workspace& workspace() { return memory_.workspace(); }

  LastingMemory arguments_;
  LastingMemory memory_;
  ComparisonReader condition_reader_;
  ComparisonReader order_reader_;
  OwnedQuery query_;
  PageStore store_;
  std::optional<index::RangeScan> range_;
  std::optional<index::NearestScan> nearest_;
  int64_t expected_rows_ = 0;
  bool distances_are_null_ = false;
};

struct ScanState {
  // Holds the search, and is reset at each restart.
  MemoryContext context;
  Search* search;
  int64_t rows_returned;
  int64_t rows_last_time;
  Oid* order_types;
  IndexOrderByDistance* bounds;
};

ScanState& state_of(IndexScanDesc scan) { return *static_cast<ScanState*>(scan->opaque); }

template <class T>
T* allocate_zeros(int count) {
  return static_cast<T*>(palloc0(sizeof(T) * count));
}

std::optional<index::Candidate> next_candidate(IndexScanDesc scan) {
  ScanState& state = state_of(scan);
  if (state.search == nullptr) {
    read_meta(scan->indexRelation);
    pgstat_count_index_scan(scan->indexRelation);
#if PG_VERSION_NUM >= 180000
    if (scan->instrument != nullptr) ++scan->instrument->nsearches;
#endif
    state.search = call_cpp(
        [&] { return &make_in<Search>(state.context, state.context, scan, state.rows_last_time); });
  }
  return call_cpp([&] { return state.search->next(); });
}

// The executor computes each distance before it applies WHERE and row-level security. A row that
// the distance refuses must not fail there, so it comes first and unchecked. If it passes the
// filters, it fails where a sequential scan would: when the sort key is computed for output.
void report_bound(IndexScanDesc scan, double bound) {
  const ScanState& state = state_of(scan);
  const bool row_is_null = bound == index::kNullBound;
  // Only the first sort key has a bound.
  std::fill_n(state.bounds, scan->numberOfOrderBys, IndexOrderByDistance{-kInfinity, row_is_null});
  state.bounds[0] = {bound, row_is_null || state.search->distances_are_null()};
  scan->xs_recheckorderby = bound != index::kRefusedBound;
  index_store_float8_orderby_distances(scan, state.order_types, state.bounds,
                                       scan->xs_recheckorderby);
}

}  // namespace

IndexScanDesc begin_scan(Relation index, int key_count, int order_count) {
  IndexScanDesc scan = RelationGetIndexScan(index, key_count, order_count);
  auto* state = allocate_zeros<ScanState>(1);
  scan->opaque = state;
  state->context =
      AllocSetContextCreateInternal(CurrentMemoryContext, "timewarp scan", ALLOCSET_DEFAULT_SIZES);
  // These go with the executor's memory, as the server's own methods leave theirs.
  state->order_types = allocate_zeros<Oid>(order_count);
  std::fill_n(state->order_types, order_count, FLOAT8OID);
  state->bounds = allocate_zeros<IndexOrderByDistance>(order_count);
  scan->xs_orderbyvals = allocate_zeros<Datum>(order_count);
  scan->xs_orderbynulls = allocate_zeros<bool>(order_count);
  std::fill_n(scan->xs_orderbynulls, order_count, true);
  return scan;
}

void restart_scan(IndexScanDesc scan, ScanKey keys, int /*key_count*/, ScanKey orders,
                  int /*order_count*/) {
  if (keys != nullptr) std::copy_n(keys, scan->numberOfKeys, scan->keyData);
  if (orders != nullptr) std::copy_n(orders, scan->numberOfOrderBys, scan->orderByData);
  ScanState& state = state_of(scan);
  // Under LATERAL, the last scan tells how many rows the next will be asked for.
  if (state.rows_returned > 0) state.rows_last_time = state.rows_returned;
  state.rows_returned = 0;
  state.search = nullptr;
  MemoryContextReset(state.context);
}

bool next_row(IndexScanDesc scan, ScanDirection /*direction*/) {
  const std::optional<index::Candidate> found = next_candidate(scan);
  if (!found) return false;
  ++state_of(scan).rows_returned;
  scan->xs_heaptid = to_tid(found->row);
  // The planner keeps the _within call as a filter; see estimate_index_cost.
  scan->xs_recheck = false;
  if (scan->numberOfOrderBys > 0) report_bound(scan, found->bound);
  return true;
}

int64 all_rows(IndexScanDesc scan, TIDBitmap* bitmap) {
  int64 count = 0;
  for (; const std::optional<index::Candidate> found = next_candidate(scan); ++count) {
    ItemPointerData tid = to_tid(found->row);
    tbm_add_tuples(bitmap, &tid, 1, true);
  }
  return count;
}

void end_scan(IndexScanDesc scan) { MemoryContextDelete(state_of(scan).context); }

}  // namespace timewarp::pg
