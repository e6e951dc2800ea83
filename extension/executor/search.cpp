// The plan node that drops far rows: a nearest-rows scan, and the inner side of a similarity join
// or of a nearest-neighbour join.

#include <algorithm>
#include <cmath>

#include "core/bounds/lane_job.hpp"
#include "extension/arguments/known_distance.hpp"
#include "extension/arguments/plain_series.hpp"
#include "extension/arguments/repeated.hpp"
#include "extension/executor/block.hpp"
#include "extension/index/guide.hpp"

extern "C" {
#include <access/relscan.h>
#include <optimizer/optimizer.h>
}

namespace timewarp::pg {
namespace {

// Sorting several batches together puts like bounds into one.
constexpr size_t kMostWaitingRows = 4 * kBatch;
constexpr size_t kUsualBatchBytes = 160 << 10;

// The k nearest so far, which the searches of sibling partitions share.
struct SharedReach {
  explicit SharedReach(MemoryContext context) : memory(context) {}

  LastingMemory memory;
  std::optional<Reach> reach;
};

class SearchNode final : public PlanNode, private Guide {
 public:
  SearchNode(CustomScanState* state, int flags)
      : PlanNode(state, flags),
        arguments_(*this),
        guides_index_(arguments_.setting(kPlanGuidesIndex) != 0),
        serves_blocks_(arguments_.setting(kPlanServesBlocks) != 0),
        query_varies_(call_server([this] {
          return contain_var_clause(reinterpret_cast<Node*>(arguments_.expression(kPlanQuery)));
        })),
        memory_(CurrentMemoryContext),
        query_key_(CurrentMemoryContext),
        shared_(find_shared_reach()),
        waiting_(&memory_.workspace()),
        kept_(&memory_.workspace()) {}

 private:
  TupleTableSlot* next() override {
    known_.withdraw();
    if (!started_) start();
    while (const HeldRow* row = matches_ != nullptr ? next_match() : next_kept()) {
      TupleTableSlot* slot = store(*row);
      if (passes_qual(slot)) return slot;
      count_removed(1);
      known_.withdraw();
      free_evaluated();
    }
    finish();
    return nullptr;
  }

  void rescan(const Bitmapset* changed_parameters) override {
    finish();
    started_ = false;
    // Siblings run one after another, and each is rescanned before it starts again.
    shared_.reach.reset();
    // A block was made with the values that all other parameters had then.
    if (block_ != nullptr &&
        (child()->chgParam != nullptr || reads_any_but(changed_parameters, outer_->parameters()))) {
      stop_serving_blocks();
    }
    if (child_was_read_) rescan_child();
    child_was_read_ = false;
  }

  void leave() override { known_.withdraw(); }

  void explain(List* ancestors, ExplainState* output) override {
    explain_expression("Distance", arguments_.expression(kPlanCall), ancestors, output);
    explain_expression("Cutoff", arguments_.expression(kPlanCutoff), ancestors, output);
    explain_expression("Nearest", arguments_.expression(kPlanCount), ancestors, output);
    explain_expression("Offset", arguments_.expression(kPlanOffset), ancestors, output);
    explain_expression("First Filter", arguments_.expression(kPlanFilters), ancestors, output);
    explain_count("Blocks of Outer Rows", blocks_, output);
    explain_count("Index Entries", entries.read, output);
    explain_count("Ruled Out by Summary", entries.by_summary, output);
    explain_count("Ruled Out by Quantised Series", entries.by_quantised, output);
    explain_count("Pairs", counts_.seen, output);
    explain_count("Ruled Out by Bytes", counts_.by_bytes, output);
    explain_count("Ruled Out by LB_Keogh", counts_.by_keogh, output);
    explain_count("Ruled Out by Lane Sweep", counts_.by_lanes, output);
    explain_count("Ruled Out by LB_Improved", counts_.by_improved, output);
    explain_count("Ruled Out by Distance", counts_.by_distance, output);
  }

  [[nodiscard]] const Query* query() const override {
    return sifter_ ? &sifter_->query() : nullptr;
  }
  [[nodiscard]] int64_t rows_needed() const override {
    return sifter_ && !shared_.reach->is_known() ? shared_.reach->count() + 4 : 0;
  }
  [[nodiscard]] double limit() const override { return sifter_ ? sifter_->limit() : kInfinity; }

  SharedReach& find_shared_reach() {
    const int number = arguments_.setting(kPlanSharedParameter);
    Datum own = 0;
    Datum& place = number >= 0 ? executor()->es_param_exec_vals[number].value : own;
    if (place == 0)
      place = PointerGetDatum(&make_in<SharedReach>(CurrentMemoryContext, CurrentMemoryContext));
    return *reinterpret_cast<SharedReach*>(DatumGetPointer(place));
  }

  void start() {
    started_ = true;
    child_has_ended_ = false;
    next_ = 0;
    if (serves_blocks_) matches_ = find_matches();
  }

  void finish() {
    known_.withdraw();
    matches_ = nullptr;
    child_has_ended_ = true;
    sifter_.reset();
    has_query_ = false;
    held_back_ = nullptr;
    drop_rows();
    if (rows_context_ != nullptr) MemoryContextDelete(std::exchange(rows_context_, nullptr));
  }

  // From a block of outer rows

  [[nodiscard]] bool reads_any_but(const Bitmapset* parameters, const Bitmapset* others) const {
    for (int each = -1; (each = bms_next_member(parameters, each)) >= 0;) {
      if (bms_is_member(each, arguments_.parameters()) && !bms_is_member(each, others)) return true;
    }
    return false;
  }

  void stop_serving_blocks() {
    serves_blocks_ = false;
    block_ = nullptr;
    if (block_context_ != nullptr) MemoryContextReset(block_context_);
  }

  const std::pmr::vector<SearchBlock::Match>* find_matches() {
    outer_ = ReadAhead::behind(executor(), arguments_.parameters());
    if (outer_ == nullptr || bms_overlap(outer_->parameters(), child()->plan->extParam)) {
      if (block_ != nullptr) stop_serving_blocks();
      return nullptr;
    }
    const int64_t number = outer_->current_number();
    if (block_ == nullptr || !block_->covers(number)) {
      // Something between the two nodes may skip most outer rows, as a CASE can.
      if (block_ != nullptr && 4 * block_uses_ < block_->size())
        return stop_serving_blocks(), nullptr;
      if (outer_->rows_left() == 1) return nullptr;
      make_block();
      // Even one query's matches do not fit in memory.
      if (!block_->covers(number)) return stop_serving_blocks(), nullptr;
    }
    ++block_uses_;
    return block_->matches(number);
  }

  void make_block() {
    const int64_t most = block_ != nullptr ? block_->capacity() : INT64_MAX;
    block_ = nullptr;
    if (block_context_ == nullptr) block_context_ = new_row_context(context());
    MemoryContextReset(block_context_);
    block_ = &make_in<SearchBlock>(block_context_, *this, arguments_, *outer_, most, counts_,
                                   block_context_);
    block_uses_ = 0;
    ++blocks_;
  }

  const HeldRow* next_match() {
    return next_ < matches_->size() ? (*matches_)[next_++].row : nullptr;
  }

  // From the child, for one query at a time

  const HeldRow* next_kept() {
    for (;;) {
      while (next_ < kept_.size()) {
        const KeptRow& kept = kept_[next_++];
        if (kept.distance > limit()) continue;
        const SearchedRow& row = waiting_[kept.place];
        if (!std::isnan(kept.distance)) {
          known_ = {row.series.series, query()->series, &query()->comparison, kept.distance, false};
          KnownDistance::offered = &known_;
        }
        return row.row;
      }
      if (child_has_ended_) return nullptr;
      fill();
    }
  }

  void drop_rows() {
    waiting_.clear();
    kept_.clear();
    next_ = 0;
    if (rows_context_ != nullptr) MemoryContextReset(rows_context_);
  }

  void read_query(TupleTableSlot* row) {
    has_query_ = true;
    sifter_.reset();
    if (!shared_.reach) shared_.reach.emplace(arguments_.count(), shared_.memory.workspace());
    if (std::optional<OwnedQuery> query = arguments_.query(row, memory_.workspace())) {
      sifter_.emplace(*this, std::move(*query), arguments_.cutoff(), *shared_.reach,
                      memory_.workspace());
    }
  }

  // Whether the row has the query that is being searched for. If not, read_query must follow.
  bool has_same_query(TupleTableSlot* row, Call& call) {
    if (!query_varies_) return has_query_;
    const NullableDatum given = arguments_.value(kPlanQuery, row);
    if (given.isnull) return has_query_ = false;
    const varlena* value = ValueKey::comparable(call, given.value);
    if (has_query_ && query_key_.matches(value)) return true;
    query_key_.remember(value);
    return has_query_ = false;
  }

  void guide_index() {
    read_query(nullptr);
    // A Result lies between if the table has a condition that reads no column.
    PlanState* below = IsA(child(), ResultState) ? outerPlanState(child()) : child();
    auto* scan = castNode(IndexScanState, below);
    if (scan->iss_ScanDesc != nullptr) return;
    const ContextScope scope(executor()->es_query_cxt);
    call_server([&] {
      scan->iss_ScanDesc = index_beginscan(scan->ss.ss_currentRelation, scan->iss_RelationDesc,
                                           executor()->es_snapshot,
#if PG_VERSION_NUM >= 180000
                                           &scan->iss_Instrument,
#endif
                                           0, 0);
      index_rescan(scan->iss_ScanDesc, nullptr, 0, nullptr, 0);
    });
    set_guide(scan->iss_ScanDesc, this);
  }

  // The index has done the work of a batch, and any row may lower the limit for its next.
  [[nodiscard]] bool batch_is_full() const {
    return !waiting_.empty() &&
           (guides_index_ || limit() == kInfinity || waiting_.size() == kMostWaitingRows ||
            MemoryContextMemAllocated(rows_context_, false) > work_memory() / 2);
  }

  // Reads rows until a batch of them is left, and sifts it.
  void fill() {
    drop_rows();
    if (rows_context_ == nullptr)
      rows_context_ = new_row_context(context(), guides_index_ ? 0 : kUsualBatchBytes);
    child_was_read_ = true;
    if (guides_index_ && !has_query_) guide_index();
    Call call;
    while (!batch_is_full()) {
      TupleTableSlot* slot =
          held_back_ != nullptr ? std::exchange(held_back_, nullptr) : next_child_row();
      child_has_ended_ = slot == nullptr;
      if (child_has_ended_) break;
      if (!arguments_.passes_filters(slot)) continue;
      if (!has_same_query(slot, call)) {
        if (!waiting_.empty()) {
          held_back_ = slot;
          break;
        }
        read_query(slot);
      }
      add(slot, call.workspace());
    }
    if (sifter_ && !(guides_index_ && shared_.reach->count() == 0)) {
      sifter_->sift(waiting_, kept_, counts_, call.workspace());
      std::ranges::sort(kept_, {}, &KeptRow::place);
    } else {
      for (int64_t place = 0; place < std::ssize(waiting_); ++place) kept_.push_back({place, NAN});
    }
  }

  // Most rows are plain arrays that are too far, and need not be copied.
  void add(TupleTableSlot* slot, Workspace& workspace) {
    std::optional<double> bound;
    if (sifter_ && !guides_index_) {
      const NullableDatum value = arguments_.value(kPlanSeries, slot);
      const std::optional<Series> plain = value.isnull ? std::nullopt : plain_series(value.value);
      if (plain) bound = sifter_->repeat_bound(*plain);
      if (bound) prefetch_next_row(*plain);
      if (bound > limit()) {
        ++counts_.seen;
        ++counts_.by_keogh;
        return;
      }
    }
    HeldRow* row = hold(slot, rows_context_);
    waiting_.push_back(
        {row, arguments_.series(kPlanSeries, store(*row), rows_context_, workspace), bound});
  }

  PlanArguments arguments_;
  const bool guides_index_;
  bool serves_blocks_;
  const bool query_varies_;
  LastingMemory memory_;
  ValueKey query_key_;
  SharedReach& shared_;
  PairCounts counts_;
  KnownDistance known_{};
  bool started_ = false;
  bool child_was_read_ = false;
  // Of `matches_`, or else of `kept_`.
  size_t next_ = 0;

  const ReadAhead* outer_ = nullptr;
  MemoryContext block_context_ = nullptr;
  SearchBlock* block_ = nullptr;
  const std::pmr::vector<SearchBlock::Match>* matches_ = nullptr;
  int64_t block_uses_ = 0;
  int64_t blocks_ = 0;

  bool has_query_ = false;
  // Absent if the query is NULL or an error. Then every row comes out.
  std::optional<Sifter> sifter_;
  MemoryContext rows_context_ = nullptr;
  std::pmr::vector<SearchedRow> waiting_;
  std::pmr::vector<KeptRow> kept_;
  // The child's current row, if it has another query than those that wait.
  TupleTableSlot* held_back_ = nullptr;
  bool child_has_ended_ = false;
};

}  // namespace

const CustomScanMethods kSearchPlan{"Warp Search", PlanNode::create_state<SearchNode>};

}  // namespace timewarp::pg
