// The plan node that computes the distance of every row, with one pair per SIMD lane.

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/search/group_sweep.hpp"
#include "extension/arguments/known_distance.hpp"
#include "extension/executor/arguments.hpp"

namespace timewarp::pg {
namespace {

class DistancesNode final : public PlanNode {
 public:
  DistancesNode(CustomScanState* state, int flags)
      : PlanNode(state, flags),
        arguments_(*this),
        memory_(CurrentMemoryContext),
        rows_(&memory_.workspace()) {}

 private:
  struct Row {
    HeldRow* held;
    SeriesPair pair = {};
    // NaN if it is left to the call.
    double distance = NAN;
  };

  static constexpr size_t kUsualRowBytes = 5 << 10;
  static constexpr size_t kFewestPairs = PairLanes::kFewestPairs;
  // After this many rows, the node judges whether its distances are being used.
  static constexpr int64_t kTrialRows = 256;

  TupleTableSlot* next() override {
    used_ += known_.was_used ? 1 : 0;
    known_.was_used = false;
    known_.withdraw();
    if (next_ == rows_.size()) fill();
    if (rows_.empty()) {
      // Each partition has a node of its own, so one that has ended keeps no memory.
      MemoryContextDelete(std::exchange(rows_context_, nullptr));
      lanes_.reset();
      group_.reset();
      return nullptr;
    }
    const Row& row = rows_[next_++];
    if (!std::isnan(row.distance)) {
      known_ = {row.pair.a, row.pair.b, comparison_, row.distance, false};
      KnownDistance::offered = &known_;
    }
    return store(*row.held);
  }

  void rescan(const Bitmapset* /*changed_parameters*/) override {
    known_.withdraw();
    rows_.clear();
    next_ = 0;
    child_has_ended_ = false;
    has_comparison_ = false;
    rescan_child();
  }

  void leave() override { known_.withdraw(); }

  void explain(List* ancestors, ExplainState* output) override {
    explain_expression("Distance", arguments_.expression(kPlanCall), ancestors, output);
    explain_count("Pairs", seen_, output);
    explain_count("Computed in Lanes", computed_, output);
  }

  // It stops computing if the query's own call uses under half of its distances. That happens when
  // the pairs do not suit the lanes, or the call is made only after a sort, or seldom, in a CASE.
  [[nodiscard]] bool is_of_use() const { return seen_ < kTrialRows || 2 * used_ >= seen_; }

  void fill() {
    rows_.clear();
    next_ = 0;
    if (rows_context_ == nullptr)
      rows_context_ = new_row_context(context(), kBatch * kUsualRowBytes);
    MemoryContextReset(rows_context_);
    // The call may be inside a CASE, so only the call itself may start a subquery among its
    // arguments.
    const bool computes =
        is_of_use() && holds(kPlanReadsAhead) && !arguments_.has_pending_subquery();
    while (
        !child_has_ended_ && rows_.size() < (computes ? kBatch : 1) &&
        (rows_.empty() || MemoryContextMemAllocated(rows_context_, false) <= work_memory() / 2)) {
      TupleTableSlot* slot = next_child_row();
      child_has_ended_ = slot == nullptr;
      if (slot != nullptr) rows_.push_back({hold(slot, rows_context_)});
      if (slot != nullptr && computes) read_pair(rows_.back());
    }
    seen_ += std::ssize(rows_);
    if (computes && comparison_ != nullptr) compute();
  }

  void read_pair(Row& row) {
    TupleTableSlot* slot = store(*row.held);
    if (!std::exchange(has_comparison_, true)) read_comparison(slot);
    if (comparison_ == nullptr) return;
    // A NULL or invalid series is read as an empty one, which the lanes do not take.
    const auto read = [&](PlanExpression which) {
      return arguments_
          .hold_series(which, arguments_.series_value(which, slot), *row.held, rows_context_,
                       memory_.workspace())
          .series;
    };
    row.pair = {read(kPlanSeries), query_ ? query_->series : read(kPlanQuery)};
  }

  void read_comparison(TupleTableSlot* slot) {
    Call call;
    if (arguments_.query_varies()) {
      comparison_ = arguments_.comparison(slot, call);
    } else {
      query_ = arguments_.query(slot, Timing::kAhead, memory_.workspace());
      comparison_ = query_ ? &query_->comparison : nullptr;
    }
  }

  // Usually all rows share one series: the query, or the outer row of a join.
  void compute() {
    if (rows_.empty()) return;
    if (is_shared(&SeriesPair::b)) {
      compute_group({rows_.front().pair.b, *comparison_}, &SeriesPair::a);
    } else if (is_shared(&SeriesPair::a)) {
      compute_group({rows_.front().pair.a, comparison_->transposed()}, &SeriesPair::b);
    } else {
      compute_pairs();
    }
  }

  [[nodiscard]] bool is_shared(Series SeriesPair::*side) const {
    return std::ranges::all_of(rows_, [&](const Row& row) {
      return are_identical(row.pair.*side, rows_.front().pair.*side);
    });
  }

  void compute_group(const Query& query, Series SeriesPair::*side) {
    PerLane<Row*> owners{};
    size_t count = 0;
    for (Row& row : rows_) {
      const Series& member = row.pair.*side;
      if (!member.empty() && member.coordinates == query.series.coordinates &&
          PairLanes::is_narrow({member, query.series}, query.comparison))
        owners[count++] = &row;
    }
    const auto member_of = [side](const Row* row) { return row->pair.*side; };
    const std::span<Row*> sorted = std::span(owners).first(count);
    std::ranges::sort(sorted, {}, [&](const Row* row) { return member_of(row).length; });
    PerLane<Series> members;
    std::ranges::transform(sorted, members.begin(), member_of);
    if (!group_) group_.emplace(query, memory_.workspace());
    group_->set_query(query);
    for (size_t done = 0; done + kFewestPairs <= count;) {
      const auto distances = group_->measure_batch(std::span(members).subspan(done, count - done));
      for (const double distance : distances) owners[done++]->distance = distance;
      computed_ += std::ssize(distances);
      done += distances.empty() ? 1 : 0;
    }
  }

  // These lanes take pairs of one shape. The middle row's is used, since usually all rows share it.
  void compute_pairs() {
    const SeriesPair usual = rows_[rows_.size() / 2].pair;
    if (!PairLanes::suits(usual, *comparison_)) return;
    PerLane<SeriesPair> batch;
    PerLane<Row*> owners{};
    size_t count = 0;
    for (Row& row : rows_) {
      const auto& [a, b] = row.pair;
      if (a.length != usual.a.length || b.length != usual.b.length ||
          a.coordinates * b.coordinates != 1)
        continue;
      batch[count] = row.pair;
      owners[count++] = &row;
    }
    if (count < kFewestPairs) return;
    if (!lanes_) lanes_.emplace(memory_.workspace());
    const PerLane<double> distances =
        lanes_->distances(std::span(batch).first(count), *comparison_);
    for (size_t lane = 0; lane < count; ++lane) owners[lane]->distance = distances[lane];
    computed_ += static_cast<int64_t>(count);
  }

  PlanArguments arguments_;
  LastingMemory memory_;
  MemoryContext rows_context_ = nullptr;
  std::pmr::vector<Row> rows_;
  size_t next_ = 0;
  bool child_has_ended_ = false;
  std::optional<PairLanes> lanes_;
  std::optional<GroupSweep> group_;
  bool has_comparison_ = false;
  // Null if one of its arguments is NULL or invalid.
  const Comparison* comparison_ = nullptr;
  // Set if the query reads no column. The planner uses this node for a warp_query only in that
  // case.
  std::optional<OwnedQuery> query_;
  KnownDistance known_{};
  int64_t seen_ = 0;
  int64_t computed_ = 0;
  int64_t used_ = 0;
};

}  // namespace

const CustomScanMethods kDistancesPlan{"Warp Distances", PlanNode::create_state<DistancesNode>};

}  // namespace timewarp::pg
