#include <algorithm>
#include <cmath>
#include <utility>

#include "extension/executor/block.hpp"

namespace timewarp::pg {
namespace {

// Once a block has more than kMostMatches matches, plus kMostMatchesPerRow for each inner row read,
// its last queries are put off until the next block. That keeps the temporary files about as large
// as the inner rows, and a further pass costs little compared with returning that many matches.
constexpr int64_t kMostMatches = 1 << 20;
constexpr int64_t kMostMatchesPerRow = 16;

// Makes a node's own expressions read the parameters of outer rows that are still to come. They
// read a copy of the executor's array, so no other node or subquery ever sees those values.
class ParametersAhead {
 public:
  ParametersAhead(const PlanNode& node, const ReadAhead& outer, Workspace& home)
      : context_(node.expression_context()),
        outer_(outer),
        original_(context_->ecxt_param_exec_vals),
        copy_(original_, original_ + list_length(node.executor()->es_plannedstmt->paramExecTypes),
              &home) {
    context_->ecxt_param_exec_vals = copy_.data();
  }
  ParametersAhead(const ParametersAhead&) = delete;
  ParametersAhead& operator=(const ParametersAhead&) = delete;
  ~ParametersAhead() { context_->ecxt_param_exec_vals = original_; }

  // `ahead` is counted from the current outer row.
  void turn_to(int64_t ahead) { outer_.write_parameters(ahead, copy_.data()); }

 private:
  ExprContext* context_;
  const ReadAhead& outer_;
  ParamExecData* original_;
  std::pmr::vector<ParamExecData> copy_;
};

// What a block needs only while it reads the inner rows.
class BlockPass {
 public:
  BlockPass(PlanNode& node, PlanArguments& arguments, const ReadAhead& outer, MatchStore& matches,
            double& join_threshold, MemoryContext context)
      : node_(node),
        arguments_(arguments),
        matches_(matches),
        join_threshold_(join_threshold),
        memory_(context),
        parameters_(node, outer, memory_.workspace()),
        batch_(node, arguments, context),
        searches_(&memory_.workspace()),
        stored_rows_(&memory_.workspace()),
        kept_(&memory_.workspace()) {
    if (outer.setting(kPlanSharesNearest) != 0)
      nearest_pairs_.emplace(arguments.count(), memory_.workspace());
    prepare(outer.rows_left());
  }

  // Appends each query's final threshold, or NaN if it was not searched for.
  void run(PairCounts& counts, std::pmr::vector<double>& thresholds) {
    if (join_threshold_ == kInfinity) guess_thresholds();
    for (int64_t rows_read = 0; batch_.read(false); rows_read += std::ssize(stored_rows_)) {
      Call call;
      stored_rows_.assign(batch_.size(), -1);
      for (int64_t ahead = 0; ahead < size(); ++ahead) {
        if (searches_[ahead] != nullptr) search(ahead, rows_read, counts, call.workspace());
      }
      while (match_count_ > kMostMatches + kMostMatchesPerRow * rows_read) put_off_last_query();
    }
    for (const Search* each : searches_)
      thresholds.push_back(each != nullptr ? each->filter.threshold() : NAN);
    if (nearest_pairs_) join_threshold_ = std::min(join_threshold_, threshold_of(*nearest_pairs_));
  }

 private:
  struct Search {
    Search(const PlanNode& node, OwnedQuery query, double cutoff, int64_t count,
           TopK<double>* shared, Workspace& home)
        : nearest(count, home),
          filter(node, std::move(query), cutoff, shared != nullptr ? *shared : nearest, home),
          likeliest(count + 2, home) {}

    TopK<double> nearest;
    CandidateFilter filter;
    // For guess_thresholds.
    TopK<int32_t> likeliest;
    int64_t match_count = 0;
  };

  [[nodiscard]] int64_t size() const { return std::ssize(searches_); }

  void prepare(int64_t most) {
    Workspace& home = memory_.workspace();
    std::pmr::vector<const Query*> queries(&home);
    size_t bytes = 0;
    for (int64_t ahead = 0; ahead < most && bytes <= work_memory() / 3; ++ahead) {
      parameters_.turn_to(ahead);
      node_.free_evaluated();
      Search* search = nullptr;
      if (std::optional<OwnedQuery> query = arguments_.query(nullptr, Timing::kAhead, home)) {
        const int64_t count = arguments_.count();
        // The envelope takes twice as much memory as the query's values, and the byte screen almost
        // as much as the values again.
        bytes += sizeof(Search) + 4 * query->values.bytes() + 3 * count * sizeof(double);
        search = std::pmr::polymorphic_allocator<>(&home).new_object<Search>(
            node_, std::move(*query), std::min(arguments_.cutoff(), join_threshold_), count,
            nearest_pairs_ ? &*nearest_pairs_ : nullptr, home);
      }
      searches_.push_back(search);
      queries.push_back(search != nullptr ? &search->filter.query() : nullptr);
    }
    batch_.screen_for(queries);
  }

  // Similar rows are often stored together, so the threshold of the k nearest would stay loose
  // until the scan reached rows like the query. A first pass that measures a few likely rows costs
  // less than searching with that loose threshold.
  void guess_thresholds() {
    const auto gains = [&](int64_t ahead) {
      return batch_.screens(ahead) && searches_[ahead]->filter.count() > 0;
    };
    bool any_gains = false;
    for (int64_t ahead = 0; ahead < size(); ++ahead) any_gains = any_gains || gains(ahead);
    if (!any_gains) return;
    PairCounts uncounted;
    while (batch_.read(true)) {
      Call call;
      for (int64_t ahead = 0; ahead < size(); ++ahead) {
        if (!gains(ahead)) continue;
        parameters_.turn_to(ahead);
        Search& search = *searches_[ahead];
        kept_.clear();
        search.filter.run(batch_.pick_likely(ahead, search.likeliest), kept_, uncounted,
                          call.workspace());
      }
    }
    // The second pass meets the same rows, and must not count them twice.
    for (Search* each : searches_) {
      if (each != nullptr) each->filter.keep_threshold();
    }
    for (Search* each : searches_) {
      if (each != nullptr) each->nearest.heap().clear();
    }
    if (!nearest_pairs_) return;
    join_threshold_ = threshold_of(*nearest_pairs_);
    nearest_pairs_->heap().clear();
  }

  void search(int64_t ahead, int64_t rows_before, PairCounts& counts, Workspace& workspace) {
    parameters_.turn_to(ahead);
    Search& search = *searches_[ahead];
    const std::span<const CandidateRow> rows =
        batch_.pick(ahead, search.filter.threshold(), counts);
    kept_.clear();
    search.filter.run(rows, kept_, counts, workspace);
    for (const KeptRow& kept : kept_) {
      if (kept.distance > search.filter.threshold()) continue;
      const CandidateRow& row = rows[kept.place];
      int64_t& stored = stored_rows_[row.arrival];
      if (stored < 0) stored = matches_.add_row(*row.row);
      matches_.add({ahead, rows_before + static_cast<int64_t>(row.arrival), stored, kept.distance});
      ++search.match_count;
      ++match_count_;
    }
  }

  void put_off_last_query() {
    if (searches_.back() != nullptr) match_count_ -= searches_.back()->match_count;
    searches_.pop_back();
  }

  PlanNode& node_;
  PlanArguments& arguments_;
  MatchStore& matches_;
  double& join_threshold_;
  LastingMemory memory_;
  // The least distances of all queries together, if they share them.
  std::optional<TopK<double>> nearest_pairs_;
  ParametersAhead parameters_;
  InnerBatch batch_;
  // Null for a query that is NULL or is left to the call.
  std::pmr::vector<Search*> searches_;
  int64_t match_count_ = 0;
  // For each row of the batch, its number in the store, or -1.
  std::pmr::vector<int64_t> stored_rows_;
  std::pmr::vector<KeptRow> kept_;
};

}  // namespace

SearchBlock::SearchBlock(PlanNode& node, PlanArguments& arguments, const ReadAhead& outer,
                         PairCounts& counts, JoinThreshold& of_join, MemoryContext context)
    : first_(outer.current_number()),
      memory_(context),
      thresholds_(&memory_.workspace()),
      matches_(node.scan_slot(), context) {
  MemoryContext passing = new_row_context(context);
  if (of_join.run_number != outer.run_number()) of_join = {outer.run_number()};
  BlockPass(node, arguments, outer, matches_, of_join.threshold, passing).run(counts, thresholds_);
  MemoryContextDelete(passing);
  matches_.sort();
}

bool SearchBlock::start(int64_t number) {
  if (number - first_ <= current_) return false;
  current_ = number - first_;
  ++starts_;
  return !std::isnan(thresholds_[current_]);
}

TupleTableSlot* SearchBlock::next() {
  while (const std::optional<MatchStore::Match> match = matches_.next(current_)) {
    // The threshold may have fallen since the row was kept.
    if (!(match->distance > thresholds_[current_])) return matches_.load(match->row);
  }
  return nullptr;
}

}  // namespace timewarp::pg
