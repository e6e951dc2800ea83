#include <algorithm>
#include <cmath>
#include <tuple>

#include "extension/planner/allowed.hpp"
#include "extension/planner/index_cost.hpp"
#include "extension/planner/search_paths.hpp"
#include "extension/planner/table_scans.hpp"
#include "extension/planner/workload.hpp"
#include "extension/server/settings.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
}

namespace timewarp::pg {
namespace {

// Nanoseconds, as measured on a server core.
constexpr double kHoldRow = 250;
constexpr double kPrepareQuery = 5000;
// The memory that a query and its envelope take in a block, in bytes per value.
constexpr double kBlockBytesPerValue = 48;

// An estimate for one run of a search, or for its work on one partition.
struct Estimate {
  // From version 18 on, settings such as enable_seqscan are not part of the cost.
  int disabled_nodes = 0;
  Cost cost = 0;
  double rows = 0;

  bool operator<(const Estimate& other) const {
    return std::tie(disabled_nodes, cost) < std::tie(other.disabled_nodes, other.cost);
  }
  void operator+=(const Estimate& other) {
    disabled_nodes += other.disabled_nodes;
    cost += other.cost;
    rows += other.rows;
  }
};

int disabled_nodes_of([[maybe_unused]] const Path* path) {
#if PG_VERSION_NUM >= 180000
  return path->disabled_nodes;
#else
  return 0;
#endif
}

Cost cost_per_row(PlannerInfo* root, List* conditions) {
  QualCost cost;
  cost_qual_eval(&cost, conditions, root);
  return cost.per_tuple;
}

class SearchPlanner {
 public:
  SearchPlanner(PlannerInfo* root, RelOptInfo* relation, const SearchSpec& spec,
                const SearchUse& use)
      : root_(root),
        relation_(relation),
        spec_(spec),
        use_(use),
        work_(root, spec.parts),
        filter_cost_(cost_per_row(root, spec.filters)),
        qual_cost_(cost_per_row(root, spec.quals)),
        filter_selectivity_(clauselist_selectivity(
            root, spec.filters, IS_SIMPLE_REL(relation) ? static_cast<int>(relation->relid) : 0,
            JOIN_INNER, nullptr)) {}

  [[nodiscard]] Path* by_scan(Path* scan) const {
    const NodeSettings settings = settings_for(scan);
    return finish(scan, settings, of_scan(scan, queries_per_pass(settings)));
  }

  [[nodiscard]] Path* cheapest(Path* scan) const {
    const List* members = members_of(scan);
    double all_tuples = 1;
    for (const Path* member : Items<Path>(members)) all_tuples += member->parent->tuples;
    NodeSettings settings;
    List* chosen = NIL;
    Estimate total;
    for (Path* member : Items<Path>(members)) {
      Estimate estimate = of_scan(member, 1);
      if (IndexOptInfo* index = index_on_series(member->parent)) {
        // Each partition finds a part of the nearest rows, and a few more while the threshold
        // falls.
        const double share = std::min(3 * (member->parent->tuples + 1) / all_tuples, 1.0);
        const auto [index_scan, by_index] = of_index(index, share);
        if (by_index < estimate) {
          member = index_scan;
          estimate = by_index;
          settings.indexes = lappend_oid(settings.indexes, index->indexoid);
          settings.indexed_tables = lappend_int(
              settings.indexed_tables, static_cast<int>(index->rel->relid - relation_->relid));
        }
      }
      chosen = lappend(chosen, member);
      total += estimate;
    }
    if (settings.indexes == NIL || of_scan(scan, queries_per_pass(settings_for(scan))) < total)
      return by_scan(scan);
    Path* child = with_members(scan, members, chosen);
    settings.reads_ahead = allows_reading_ahead(root_, child, spec_, use_.read_to_end);
    return finish(child, settings, total);
  }

 private:
  [[nodiscard]] NodeSettings settings_for(const Path* scan) const {
    const When reads_ahead = allows_reading_ahead(root_, scan, spec_, use_.read_to_end);
    return {.reads_ahead = reads_ahead,
            .block_use = reads_ahead != When::kNever ? use_.block_use : BlockUse::kNever,
            .query_level = use_.query_level};
  }

  [[nodiscard]] double queries_per_pass(const NodeSettings& settings) const {
    const bool serves_blocks =
        settings.block_use == BlockUse::kAlways ||
        (settings.block_use == BlockUse::kIfEveryPairIsMet && use_.every_pair_is_met);
    const double room = static_cast<double>(work_memory()) /
                        (kBlockBytesPerValue * work_.longer * work_.coordinates);
    return use_.has_outer_rows && serves_blocks ? std::clamp(room, 1.0, use_.loops) : 1;
  }

  // Rows in a random order improve on the k nearest so far about k ln(n / k) times.
  [[nodiscard]] double expected_matches(double rows) const {
    if (spec_.count == nullptr) {
      const bool is_join = contain_var_clause(as_node(spec_.query_bases()));
      return rows * cutoff_selectivity(spec_.cutoff, spec_.parts.measure, is_join);
    }
    const double k = expected_count(root_);
    return std::min(rows, k * (1 + std::log(std::max(rows / k, 1.0))));
  }

  [[nodiscard]] Estimate of_scan(const Path* scan, double queries) const {
    const double pairs = scan->rows * filter_selectivity_;
    const double matches = expected_matches(pairs);
    // A Materialize runs its child only once.
    const Cost reading = IsA(scan, MaterialPath) ? scan->total_cost / use_.loops * queries +
                                                       scan->rows * cpu_operator_cost
                                                 : scan->total_cost;
    const Cost pass = reading + scan->rows * (cost_of_nanoseconds(kHoldRow) + work_.fetch_cost());
    return {disabled_nodes_of(scan),
            pass / queries + scan->rows * filter_cost_ + pairs * work_.search_cost() +
                matches * qual_cost_,
            matches};
  }

  // The smallest timewarp index on the series that the search may use, or null.
  [[nodiscard]] IndexOptInfo* index_on_series(const RelOptInfo* table) const {
    if (!enable_indexscan || !Items<IndexOptInfo>(table->indexlist).any(is_timewarp_index) ||
        !allows_bounded_scan(root_, table))
      return nullptr;
    Node* series = without_rounding(
        table->relid == relation_->relid ? spec_.parts.a : translated(root_, table, spec_.parts.a));
    IndexOptInfo* found = nullptr;
    for (IndexOptInfo* index : Items<IndexOptInfo>(table->indexlist)) {
      if (is_timewarp_index(index) && (index->indpred == NIL || index->predOK) &&
          match_index_to_operand(series, 0, index) &&
          (found == nullptr || index->pages < found->pages))
        found = index;
    }
    return found;
  }

  // The fewer rows pass the conditions, the more must be fetched before the threshold is low.
  [[nodiscard]] std::pair<Path*, Estimate> of_index(IndexOptInfo* index, double share) const {
    const RelOptInfo* table = index->rel;
    const double entries = std::max(index->tuples, 1.0);
    const double kept = std::clamp(table->rows * filter_selectivity_ / entries, 1e-9, 1.0);
    const double wanted = spec_.count != nullptr ? (2 * expected_count(root_) + 10) * share / kept
                                                 : expected_matches(entries);
    const double fetched = std::min(wanted, entries);
    Path* scan = &create_index_path(root_, index, NIL, NIL, NIL, NIL, ForwardScanDirection, false,
                                    nullptr, 1, false)
                      ->path;
    scan->rows = clamp_row_est(fetched * table->rows / entries);
    scan->startup_cost = 0;
    scan->total_cost =
        bounded_scan_cost(root_, index, work_, fetched, use_.loops) +
        fetched * (cpu_tuple_cost + table->baserestrictcost.per_tuple + filter_cost_);
    const Cost per_match = qual_cost_ + (spec_.count != nullptr ? work_.search_cost() : 0);
    return {scan, {0, scan->total_cost + fetched * kept * per_match, fetched * kept}};
  }

  // TimescaleDB's Append skips chunks by conditions that only the executor can work out, so it is
  // kept where that is possible.
  [[nodiscard]] Path* with_members(Path* scan, const List* members, List* chosen) const {
    if (linitial(members) == scan) return static_cast<Path*>(linitial(chosen));
    if (IsA(scan, AppendPath) || !use_.owns_scan) return append_of(root_, scan, chosen);
    replace_members(scan, chosen);
    return scan;
  }

  [[nodiscard]] Path* finish(Path* child, const NodeSettings& settings,
                             const Estimate& estimate) const {
    Path* path = make_search_path(root_, relation_, child, spec_, settings);
    if (path == nullptr) return nullptr;
    path->rows = clamp_row_est(estimate.rows);
    path->total_cost = estimate.cost + cost_of_nanoseconds(kPrepareQuery);
    // None of the k nearest rows is of use until the last row has been read.
    path->startup_cost = spec_.count != nullptr
                             ? path->total_cost
                             : std::clamp(child->startup_cost / use_.loops,
                                          path->total_cost / path->rows, path->total_cost);
    return path;
  }

  PlannerInfo* root_;
  RelOptInfo* relation_;
  const SearchSpec& spec_;
  const SearchUse& use_;
  Workload work_;
  Cost filter_cost_;
  Cost qual_cost_;
  Selectivity filter_selectivity_;
};

}  // namespace

Path* cheapest_search(PlannerInfo* root, RelOptInfo* relation, Path* scan, const SearchSpec& spec,
                      const SearchUse& use) {
  return SearchPlanner(root, relation, spec, use).cheapest(scan);
}

Path* partial_search(PlannerInfo* root, RelOptInfo* relation, Path* scan, const SearchSpec& spec,
                     const SearchUse& use) {
  Path* path = SearchPlanner(root, relation, spec, use).by_scan(scan);
  return path != nullptr && path->parallel_safe ? path : nullptr;
}

bool scans_timewarp_index(const Path* path) {
  path = without_nodes(path);
  if (IsA(path, BitmapHeapPath)) path = reinterpret_cast<const BitmapHeapPath*>(path)->bitmapqual;
  return IsA(path, IndexPath) &&
         is_timewarp_index(reinterpret_cast<const IndexPath*>(path)->indexinfo);
}

}  // namespace timewarp::pg
