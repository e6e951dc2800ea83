// Warp Search: the plan node that drops far rows. It is a scan for the nearest rows or for those
// within a cutoff, and the inner side of a similarity join or of a nearest-neighbour join. One node
// stands above all partitions of a search, so it shares no state with another.
//
// After each rescan it gets its rows in one of two ways:
//
//   By itself. It reads its child, holds back a batch of the rows that LB_Keogh leaves, and returns
//   those that the later steps leave too, in the child's order. Where it may not read ahead, a
//   batch is one row. It evaluates the query when the first row has passed the filters, as the plan
//   would.
//
//   From a block. If that first row shows that the query can be evaluated, and a Warp Read Ahead
//   holds further outer rows, it starts its child again and searches for all of them in one pass.
//   The rescans for those rows then only return their matches.

#include <algorithm>
#include <cmath>

#include "core/bounds/lane_job.hpp"
#include "extension/arguments/known_distance.hpp"
#include "extension/arguments/plain_series.hpp"
#include "extension/arguments/repeated.hpp"
#include "extension/executor/block.hpp"
#include "extension/executor/index_scans.hpp"
#include "extension/index/scan_bound.hpp"

namespace timewarp::pg {
namespace {

// The core sorts the rows by their bounds, so holding several batches of lanes puts similar rows
// together.
constexpr size_t kMostWaitingRows = 4 * kBatch;
constexpr size_t kUsualBatchBytes = 160 << 10;

// Offers a bound to the index scans that start during its lifetime. It restores the previous bound,
// since a filter may run a search of its own.
class ActiveBound {
 public:
  explicit ActiveBound(ScanBound* bound) : outer_(std::exchange(ScanBound::active, bound)) {}
  ActiveBound(const ActiveBound&) = delete;
  ActiveBound& operator=(const ActiveBound&) = delete;
  ~ActiveBound() { ScanBound::active = outer_; }

 private:
  ScanBound* outer_;
};

class SearchNode final : public PlanNode, private ScanBound {
 public:
  SearchNode(CustomScanState* state, int flags)
      : PlanNode(state, flags),
        arguments_(*this),
        memory_(CurrentMemoryContext),
        query_key_(CurrentMemoryContext),
        index_scans_(*this, memory_.workspace()),
        block_use_(index_scans_.empty() ? static_cast<BlockUse>(setting(kPlanBlockUse))
                                        : BlockUse::kNever),
        waiting_(&memory_.workspace()),
        kept_(&memory_.workspace()) {}

 private:
  enum class Source : uint8_t { kNotStarted, kChild, kBlock, kEnded };

  TupleTableSlot* next() override {
    known_.withdraw();
    if (source_ == Source::kNotStarted) start();
    while (TupleTableSlot* row = next_candidate()) {
      if (passes_qual(row)) return row;
      count_removed(1);
      known_.withdraw();
      free_evaluated();
    }
    finish();
    return nullptr;
  }

  void rescan(const Bitmapset* changed_parameters) override {
    finish();
    source_ = Source::kNotStarted;
    // A block is valid only while every parameter other than the outer row's keeps the value that
    // it had when the block was made.
    if (block_ != nullptr &&
        (child()->chgParam != nullptr || reads_any_but(changed_parameters, outer_->parameters()))) {
      drop_block();
    }
    if (std::exchange(child_was_read_, false)) rescan_child();
  }

  void end() override { drop_block(); }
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
    for (size_t step = 0; step < counts_.by_step.size(); ++step) {
      explain_count(psprintf("Ruled Out by %s", Cascade::kStepNames.at(step)),
                    counts_.by_step.at(step), output);
    }
  }

  bool applies_to(IndexScanDesc scan) override { return index_scans_.contains(scan); }
  [[nodiscard]] const Query* query() const override {
    return filter_ ? &filter_->query() : nullptr;
  }
  // Once one partition has given its likeliest rows, the threshold is low enough for the others.
  [[nodiscard]] int64_t rows_to_guess() const override {
    return filter_->count() > 0 && rows_passed_ <= filter_->count() ? filter_->count() + 4 : 0;
  }
  [[nodiscard]] double threshold() const override {
    return filter_ ? filter_->threshold() : kInfinity;
  }

  void start() {
    source_ = starts_in_block() ? Source::kBlock : Source::kChild;
    child_has_ended_ = false;
    rows_passed_ = 0;
    // If the query is known from the start, the index scan need not first return a row for the node
    // to evaluate it.
    if (!index_scans_.empty() && setting(kPlanArgumentsCannotFail) != 0 &&
        !arguments_.has_pending_subquery())
      read_query(nullptr, Timing::kAhead);
  }

  void finish() {
    known_.withdraw();
    source_ = Source::kEnded;
    filter_.reset();
    nearest_.reset();
    has_query_ = false;
    held_back_ = nullptr;
    drop_rows();
    if (rows_context_ != nullptr) MemoryContextDelete(std::exchange(rows_context_, nullptr));
  }

  TupleTableSlot* next_candidate() {
    while (source_ == Source::kChild) {
      if (const HeldRow* row = next_kept()) return store(*row);
      if (child_has_ended_) return nullptr;
      fill();
    }
    return source_ == Source::kBlock ? block_->next() : nullptr;
  }

  // From a block of outer rows

  [[nodiscard]] bool reads_any_but(const Bitmapset* parameters, const Bitmapset* others) const {
    for (int each = -1; (each = bms_next_member(parameters, each)) >= 0;) {
      if (bms_is_member(each, arguments_.parameters()) && !bms_is_member(each, others)) return true;
    }
    return false;
  }

  void drop_block() {
    if (block_ == nullptr) return;
    if (block_->was_mostly_wasted()) block_use_ = BlockUse::kNever;
    ExecClearTuple(scan_slot());
    std::exchange(block_, nullptr)->close();
    MemoryContextDelete(block_context_);
  }

  // Whether the block that it has holds the current outer row's matches.
  bool starts_in_block() {
    if (block_ == nullptr) return false;
    if (ReadAhead::behind(executor(), arguments_.parameters()) == outer_ &&
        block_->covers(outer_->current_number()))
      return block_->start(outer_->current_number());
    drop_block();
    return false;
  }

  // Null unless there are further outer rows, and it may search for them now.
  [[nodiscard]] const ReadAhead* outer_rows_for_block() const {
    if (block_use_ == BlockUse::kNever || block_ != nullptr || !holds(kPlanReadsAhead) ||
        arguments_.has_pending_subquery())
      return nullptr;
    const ReadAhead* outer = ReadAhead::behind(executor(), arguments_.parameters());
    if (outer == nullptr || outer->rows_left() == 1 ||
        bms_overlap(outer->parameters(), child()->plan->extParam))
      return nullptr;
    const bool every_pair_is_met = outer->holds(kPlanEveryPairIsMet) &&
                                   outer->setting(kPlanQueryLevel) == setting(kPlanQueryLevel);
    return block_use_ == BlockUse::kAlways || every_pair_is_met ? outer : nullptr;
  }

  void make_block(const ReadAhead& outer) {
    finish();
    rescan_child();
    outer_ = &outer;
    block_context_ = new_row_context(context());
    block_ = &make_in<SearchBlock>(block_context_, *this, arguments_, outer, counts_,
                                   join_threshold_, block_context_);
    child_was_read_ = false;
    ++blocks_;
    start();
  }

  // From the child, for one query at a time

  const HeldRow* next_kept() {
    while (next_kept_ < kept_.size()) {
      const KeptRow& kept = kept_[next_kept_++];
      if (kept.distance > threshold()) continue;
      const CandidateRow& row = waiting_[kept.place];
      if (!std::isnan(kept.distance)) {
        known_ = {row.series.series, query()->series, &query()->comparison, kept.distance, false};
        KnownDistance::offered = &known_;
      }
      return row.row;
    }
    return nullptr;
  }

  void drop_rows() {
    waiting_.clear();
    kept_.clear();
    next_kept_ = 0;
    if (rows_context_ != nullptr) MemoryContextReset(rows_context_);
  }

  void read_query(TupleTableSlot* row, Timing timing) {
    filter_.reset();
    std::optional<OwnedQuery> query = arguments_.query(row, timing, memory_.workspace());
    // A query that calls for a warning cannot be read ahead of its turn, so it is tried again then.
    has_query_ = query.has_value() || timing == Timing::kInTurn;
    if (!query) return;
    if (!nearest_) nearest_.emplace(arguments_.count(), memory_.workspace());
    filter_.emplace(*this, std::move(*query), arguments_.cutoff(), *nearest_, memory_.workspace());
  }

  // Whether the row has the query that is being searched for. If not, read_query must follow.
  bool has_same_query(TupleTableSlot* row, Call& call) {
    if (!arguments_.query_varies()) return has_query_;
    const NullableDatum given = arguments_.value(kPlanQuery, row);
    if (given.isnull) return has_query_ = false;
    const varlena* value = ValueKey::comparable(call, given.value);
    if (has_query_ && query_key_.matches(value)) return true;
    query_key_.remember(value);
    return has_query_ = false;
  }

  // Without a threshold nothing can be ruled out, and any row may set one, so a batch is then one
  // row.
  [[nodiscard]] bool batch_is_full(bool takes_one_row) const {
    return !waiting_.empty() &&
           (takes_one_row || threshold() == kInfinity || waiting_.size() == kMostWaitingRows ||
            MemoryContextMemAllocated(rows_context_, false) > work_memory() / 2);
  }

  // Reads rows until a batch of them is left, and runs the later steps on it.
  void fill() {
    drop_rows();
    if (rows_context_ == nullptr)
      rows_context_ = new_row_context(context(), index_scans_.empty() ? kUsualBatchBytes : 0);
    child_was_read_ = true;
    const ActiveBound active(this);
    const bool reads_ahead = holds(kPlanReadsAhead);
    // A row from an index ends the batch: the index has already done a batch's work, and any row
    // may lower the threshold for the next row that it returns.
    bool is_from_index = false;
    Call call;
    while (!batch_is_full(is_from_index || !reads_ahead)) {
      const int64_t from_index_before = rows_returned;
      TupleTableSlot* slot =
          held_back_ != nullptr ? std::exchange(held_back_, nullptr) : next_child_row();
      child_has_ended_ = slot == nullptr;
      if (child_has_ended_) break;
      is_from_index = rows_returned != from_index_before;
      if (!arguments_.passes_filters(slot)) continue;
      const bool has_query = has_same_query(slot, call);
      if (!has_query && !waiting_.empty()) {
        held_back_ = slot;
        break;
      }
      const bool is_first = rows_passed_++ == 0;
      const SeriesValue series =
          arguments_.series_value(kPlanSeries, slot, is_first ? Timing::kInTurn : Timing::kAhead);
      if (!has_query) read_query(slot, Timing::kInTurn);
      if (const ReadAhead* outer = is_first && filter_ ? outer_rows_for_block() : nullptr)
        return make_block(*outer);
      add(slot, series, is_from_index, call.workspace());
    }
    // With only a cutoff, a row from an index skips the search, since the qual is about to compute
    // its distance anyway.
    if (filter_ && !(is_from_index && waiting_.size() == 1 && filter_->count() == 0)) {
      filter_->run(waiting_, kept_, counts_, call.workspace());
      std::ranges::sort(kept_, {}, &KeptRow::place);
    } else {
      for (int64_t place = 0; place < std::ssize(waiting_); ++place) kept_.push_back({place, NAN});
    }
  }

  // Most rows are plain arrays that are too far, and need not be copied.
  void add(TupleTableSlot* slot, const SeriesValue& series, bool is_from_index,
           Workspace& workspace) {
    std::optional<double> bound;
    if (filter_ && !is_from_index && series.state == RowSeries::State::kValid) {
      const std::optional<Series> plain = plain_series(series.array);
      if (plain) bound = filter_->repeat_bound(*plain);
      if (bound) prefetch_next_row(*plain);
      if (bound > threshold()) {
        ++counts_.seen;
        ++counts_.by_keogh;
        return;
      }
    }
    HeldRow* row = hold(slot, rows_context_);
    waiting_.push_back(
        {row, arguments_.hold_series(kPlanSeries, series, *row, rows_context_, workspace), bound});
  }

  PlanArguments arguments_;
  LastingMemory memory_;
  ValueKey query_key_;
  IndexScans index_scans_;
  PairCounts counts_;
  KnownDistance known_{};
  Source source_ = Source::kNotStarted;
  bool child_was_read_ = false;

  BlockUse block_use_;
  // These two are valid only while there is a block.
  const ReadAhead* outer_ = nullptr;
  MemoryContext block_context_ = nullptr;
  SearchBlock* block_ = nullptr;
  int64_t blocks_ = 0;
  JoinThreshold join_threshold_;

  bool has_query_ = false;
  // The least distances so far. Above a join they outlast a query, which may change with each row.
  std::optional<TopK<double>> nearest_;
  // Absent if the query is NULL or is left to the call. Then every row comes out.
  std::optional<CandidateFilter> filter_;
  // Since the last rescan, the rows that have passed the filters.
  int64_t rows_passed_ = 0;
  MemoryContext rows_context_ = nullptr;
  std::pmr::vector<CandidateRow> waiting_;
  std::pmr::vector<KeptRow> kept_;
  size_t next_kept_ = 0;
  // The child's current row, if its query differs from that of the waiting rows.
  TupleTableSlot* held_back_ = nullptr;
  bool child_has_ended_ = false;
};

}  // namespace

const CustomScanMethods kSearchPlan{"Warp Search", PlanNode::create_state<SearchNode>};

}  // namespace timewarp::pg
