#include <algorithm>
#include <cmath>

#include "core/index/scan.hpp"
#include "extension/index/pages.hpp"
#include "extension/planner/index_cost.hpp"
#include "extension/planner/privileges.hpp"
#include "extension/planner/workload.hpp"

extern "C" {
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <utils/selfuncs.h>
#include <utils/spccache.h>
}

namespace timewarp::pg {
namespace {

// Nanoseconds, as measured on a server core.
constexpr double kSummary = 15;
constexpr double kQuantised = 300;
constexpr double kQuantisedCell = 0.07;

// Above any plan that can run, and still finite when summed.
constexpr Cost kForbidden = 1e100;

// An index-only scan needs values, which the index lacks. And a scan lets a few rows through that
// are out of range, so it serves a condition only if that stays as a filter: a call of a _within
// function does, and the operator written by hand does not.
bool is_forbidden(const PlannerInfo* root, const IndexPath* path) {
  if (path->indexorderbys != NIL && has_policy(root, path->path.parent)) return true;
  for (int i = 0; i < list_length(path->indexclauses); ++i) {
    if (!list_nth_node(IndexClause, path->indexclauses, i)->lossy) return true;
  }
  return path->path.pathtype == T_IndexOnlyScan;
}

class Passes {
 public:
  Passes(PlannerInfo* root, IndexOptInfo* index, double loop_count)
      : root_(root), index_(index), loop_count_(loop_count) {
    get_tablespace_page_costs(index->reltablespace, nullptr, &page_cost_);
    summary_pages_ = std::min<double>(std::ceil(index->tuples / kSlotsPerPage) + 1, index->pages);
  }

  [[nodiscard]] Cost over_summaries() const {
    return reading(summary_pages_) + cost_of_nanoseconds(index_->tuples * kSummary);
  }

  // `rows` is the number of rows before the summaries have ruled any out.
  [[nodiscard]] Cost over_quantised(const Workload& work, double rows) const {
    const double refined = rows * work.unpruned_share();
    return reading(std::min(refined, index_->pages - summary_pages_)) +
           cost_of_nanoseconds(refined *
                               (kQuantised + work.cells * work.coordinates * kQuantisedCell));
  }

 private:
  // The pages are read in ascending order. Repeated scans find most of them in the cache.
  [[nodiscard]] Cost reading(double pages) const {
    if (loop_count_ <= 1 || pages < 1) return pages * page_cost_;
    return index_pages_fetched(pages * loop_count_, index_->pages, index_->pages, root_) /
           loop_count_ * page_cost_;
  }

  PlannerInfo* root_;
  IndexOptInfo* index_;
  double loop_count_;
  double page_cost_ = 0;
  double summary_pages_;
};

}  // namespace

Cost bounded_scan_cost(PlannerInfo* root, IndexOptInfo* index, const Workload& work, double fetched,
                       double loops) {
  const Passes passes(root, index, loops);
  if (!work.index_has_bound) fetched = index->tuples;
  // A threshold that lets a tenth of the rows through leaves the summaries little to rule out.
  const double looseness = 1 + 20 * fetched / std::max(index->tuples, 1.0);
  const double refined = index->tuples * std::min(looseness, 1 / work.unpruned_share());
  double page_cost = 0;
  get_tablespace_page_costs(index->rel->reltablespace, &page_cost, nullptr);
  const double pages =
      index_pages_fetched(fetched * loops, index->rel->pages, index->pages, root) / loops;
  return passes.over_summaries() + passes.over_quantised(work, refined) + pages * page_cost;
}

void tw_costestimate(PlannerInfo* root, IndexPath* path, double loop_count, Cost* startup_cost,
                     Cost* total_cost, Selectivity* selectivity, double* correlation,
                     double* pages) {
  IndexOptInfo* index = path->indexinfo;
  List* conditions = NIL;
  for (int i = 0; i < list_length(path->indexclauses); ++i) {
    conditions = lappend(conditions, list_nth_node(IndexClause, path->indexclauses, i)->rinfo);
  }
  *selectivity = clauselist_selectivity(root, add_predicate_to_index_quals(index, conditions),
                                        static_cast<int>(index->rel->relid), JOIN_INNER, nullptr);
  *correlation = 0;
  *pages = index->pages;
  if (is_forbidden(root, path)) {
    *startup_cost = *total_cost = kForbidden;
#if PG_VERSION_NUM >= 180000
    path->path.disabled_nodes = 2;
#endif
    return;
  }

  const Passes passes(root, index, loop_count);
  const double rows = std::min(*selectivity * index->rel->tuples, index->tuples);
  Cost range = 0;
  if (conditions != NIL) {
    Expr* condition = linitial_node(RestrictInfo, conditions)->clause;
    const auto call =
        read_distance_call(reinterpret_cast<Node*>(condition)).value_or(DistanceCall{});
    range = passes.over_summaries() + passes.over_quantised(Workload(root, call), index->tuples);
  }
  const Cost returning = rows * cpu_index_tuple_cost;
  if (path->indexorderbys == NIL) {
    // It streams, but the first row may be anywhere.
    *total_cost = std::max(range, passes.over_summaries()) + returning;
    *startup_cost = *total_cost / std::max(rows, 1.0);
    return;
  }

  const auto call = read_distance_call(static_cast<Node*>(linitial(path->indexorderbys)))
                        .value_or(DistanceCall{});
  const Workload work(root, call);
  const Cost round = 2 * passes.over_summaries() + passes.over_quantised(work, rows);
  const double rounds = 1 + std::log(std::max(rows / index::NearestScan::kUsualFirstRound, 1.0)) /
                                std::log(index::NearestScan::kRoundGrowth);
  // The executor computes each distance to check the order, and does not charge for it.
  *startup_cost = range + round;
  *total_cost = range + round * rounds + returning + rows * work.cost(call);
}

}  // namespace timewarp::pg
