#include <algorithm>
#include <cmath>

#include "extension/planner/allowed.hpp"
#include "extension/planner/conditions.hpp"
#include "extension/planner/final_rows.hpp"
#include "extension/planner/join_paths.hpp"
#include "extension/planner/search_paths.hpp"
#include "extension/planner/table_scans.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <executor/executor.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
}

namespace timewarp::pg {
namespace {

// A join of two relations, with one of them chosen as the outer. GEQO frees everything allocated
// here after each tour, so this class must attach nothing to the two relations.
class Join {
 public:
  Join(PlannerInfo* root, RelOptInfo* join, RelOptInfo* outer, RelOptInfo* inner, JoinType type,
       JoinPathExtraData* extra)
      : root_(root), join_(join), outer_(outer), inner_(inner), type_(type), extra_(extra) {}

  // The search applies the conditions before the distance, and the loop all the others.
  void add_cutoff_paths() const {
    List* conditions = own_conditions();
    if (!mentions_distance(clauses_of(conditions))) return;
    if (const std::optional<SplitConditions> split =
            split_at_cutoff(root_, conditions, inner_->relids))
      add_loops(split->spec, split->before, NIL, HUGE_VAL);
  }

  // The k nearest pairs are among the k nearest of each outer row, counting only pairs that pass
  // all conditions.
  void add_nearest_paths(SearchSpec nearest) const {
    if (type_ != JOIN_INNER || inner_->rows < outer_->rows ||
        !nearest.orient(root_, inner_->relids))
      return;
    List* conditions = own_conditions();
    const SplitConditions split = split_at_nearest(root_, conditions, inner_->relids, nearest);
    // The server's paths leave the distances to be computed later, which their costs do not show.
    // Unless the conditions drop most pairs, this path is the best; a.id < b.id is taken to keep a
    // third. None of the server's costs less than reading both sides, so its cost is capped just
    // below that.
    const bool keeps_most_pairs =
        conditions == NIL ||
        (extra_->mergeclause_list == NIL && join_->rows >= 0.25 * outer_->rows * inner_->rows);
    const Cost reading =
        outer_->cheapest_total_path->total_cost + inner_->cheapest_total_path->total_cost;
    add_loops(split.spec, split.before, split.from_distance(),
              keeps_most_pairs ? 0.98 * reading : HUGE_VAL);
  }

  // Before version 18, the server tries no parallel nested loop with a materialised inner side, and
  // drops the other parallel loops for costing more than a serial one. At that point it has not yet
  // counted the cost of the output's distances.
  void add_parallel_loop() const {
    if (type_ != JOIN_INNER || !enable_material || !join_->consider_parallel ||
        outer_->partial_pathlist == NIL || !bms_is_empty(join_->lateral_relids) ||
        !mentions_distance(root_->processed_tlist))
      return;
    Path* inner = get_cheapest_parallel_safe_total_inner(inner_->pathlist);
    if (inner == nullptr) return;
    add_partial_path(join_, &nested_loop(static_cast<Path*>(linitial(outer_->partial_pathlist)),
                                         &create_material_path(inner_, inner)->path)
                                 ->path);
  }

  // For LATERAL (SELECT ... ORDER BY distance LIMIT k), which is planned already.
  void read_ahead_for_subquery() const {
    if (inner_->subplan_params == NIL || !can_serve_blocks(inner_->subroot)) return;
    List* columns = NIL;
    List* parameters = NIL;
    for (const PlannerParamItem* item : Items<PlannerParamItem>(inner_->subplan_params)) {
      columns = lappend(columns, item->item);
      parameters = lappend_int(parameters, item->paramId);
    }
    for (const List* paths : {join_->pathlist, join_->partial_pathlist}) {
      for (JoinPath* loop : Items<JoinPath>(paths)) {
        if (!IsA(loop, NestPath) || loop->innerjoinpath->parent != inner_ ||
            is_path_of(loop->outerjoinpath, kReadAheadPlan))
          continue;
        const When read_to_end = is_read_to_end(root_, join_, loop->path.pathkeys);
        Path* outer = make_read_ahead_path(
            root_, loop->outerjoinpath, columns, parameters,
            {.reads_ahead = allows_reading_ahead(root_, loop->outerjoinpath, read_to_end),
             .every_pair_is_met = read_to_end,
             .query_level = static_cast<int>(root_->query_level) + 1});
        if (outer != nullptr) loop->outerjoinpath = outer;
      }
    }
  }

 private:
  // The conditions that decide whether two rows match. An outer join may have others, which filter
  // its result.
  [[nodiscard]] List* own_conditions() const {
    return Items<RestrictInfo>(extra_->restrictlist).where([this](const RestrictInfo* each) {
      return !each->pseudoconstant &&
             !(IS_OUTER_JOIN(type_) && RINFO_IS_PUSHED_DOWN(each, join_->relids));
    });
  }

  [[nodiscard]] JoinPath* nested_loop(Path* outer, Path* inner) const {
    JoinCostWorkspace costs;
    initial_cost_nestloop(root_, &costs, type_, outer, inner, extra_);
    return reinterpret_cast<JoinPath*>(create_nestloop_path(
        root_, join_, type_, &costs, extra_, outer, inner, extra_->restrictlist, NIL, nullptr));
  }

  // A search starts its child again for each pass. Only tables are cheap to read twice.
  [[nodiscard]] Path* inner_rows() const {
    Path* scan = inner_->cheapest_total_path;
    const bool reads_tables = Items<Path>(members_of(scan)).all([](const Path* member) {
      return has_only_plain_scans(member->parent) && !is_path_of(member, kSearchPlan);
    });
    return reads_tables || !enable_material || ExecMaterializesOutput(scan->pathtype)
               ? scan
               : &create_material_path(inner_, scan)->path;
  }

  // The outer row's columns that the search reads.
  [[nodiscard]] List* outer_columns(const SearchSpec& spec) const {
    List* expressions = list_concat(spec.query_bases(), list_concat_copy(spec.filters, spec.quals));
    List* columns = list_concat_unique(NIL, pull_var_clause(as_node(expressions), 0));
    return Items<Var>(columns).where([this](const Var* column) {
      return bms_is_member(static_cast<int>(column->varno), outer_->relids);
    });
  }

  // Null if no such loop can be made. `applied` are the conditions that the search applies, and
  // `most` caps the loop's cost.
  [[nodiscard]] Path* make_loop(const SearchSpec& spec, const List* applied, Path* outer,
                                Cost most) const {
    const When read_to_end = is_read_to_end(root_, join_, NIL);
    // The other kinds of join go on to the next outer row after one match.
    const bool wants_all_matches =
        (type_ == JOIN_INNER || type_ == JOIN_LEFT) && !extra_->inner_unique;
    const When every_pair_is_met = wants_all_matches ? read_to_end : When::kNever;
    Path* outer_ahead = make_read_ahead_path(
        root_, outer, outer_columns(spec), NIL,
        {.reads_ahead = allows_reading_ahead(root_, outer, read_to_end),
         .every_pair_is_met = every_pair_is_met,
         .shares_nearest = spec.count != nullptr && allows_sharing_nearest(root_, join_, type_)});
    Path* inner = cheapest_search(
        root_, inner_, inner_rows(), spec,
        {.read_to_end = every_pair_is_met,
         .block_use = outer_ahead != nullptr ? allows_blocks(root_, spec, true) : BlockUse::kNever,
         .loops = std::max(outer->rows, 1.0),
         .has_outer_rows = outer_ahead != nullptr,
         .every_pair_is_met = every_pair_is_met != When::kNever});
    if (inner == nullptr) return nullptr;
    // The search is parameterised by the outer row's columns. ppi_clauses stays empty, so the
    // server is not told of any condition that the search enforces.
    inner->param_info = makeNode(ParamPathInfo);
    inner->param_info->ppi_req_outer = outer_->relids;
    inner->param_info->ppi_rows = inner->rows;

    JoinPath* loop = nested_loop(serves_blocks(inner) ? outer_ahead : outer, inner);
    // Before version 16, the server drops from the loop every condition that a scan with these
    // parameters could apply. Those that the search does not apply are put back.
    List* conditions = list_difference_ptr(extra_->restrictlist, applied);
    QualCost left_out;
    cost_qual_eval(&left_out, list_difference_ptr(conditions, loop->joinrestrictinfo), root_);
    loop->joinrestrictinfo = conditions;
    loop->path.total_cost =
        std::min(loop->path.total_cost + outer->rows * inner->rows * left_out.per_tuple, most);
    loop->path.startup_cost = std::min(loop->path.startup_cost, loop->path.total_cost);
    return &loop->path;
  }

  void add_loops(SearchSpec spec, List* filters, List* quals, Cost most) const {
    spec.filters = clauses_of(filters);
    spec.quals = clauses_of(quals);
    Path* outer = outer_->cheapest_total_path;
    if (!allows_filter(spec.filters) || !contain_var_clause(as_node(spec.query_bases())) ||
        outer->param_info != nullptr || inner_->cheapest_total_path->param_info != nullptr ||
        !bms_is_empty(join_->lateral_relids))
      return;
    const List* applied = list_concat_copy(filters, quals);
    if (Path* loop = make_loop(spec, applied, outer, most)) add_path(join_, loop);
    if (!join_->consider_parallel || outer_->partial_pathlist == NIL) return;
    Path* partial =
        make_loop(spec, applied, static_cast<Path*>(linitial(outer_->partial_pathlist)), HUGE_VAL);
    if (partial != nullptr && partial->parallel_safe) add_partial_path(join_, partial);
  }

  PlannerInfo* root_;
  RelOptInfo* join_;
  RelOptInfo* outer_;
  RelOptInfo* inner_;
  JoinType type_;
  JoinPathExtraData* extra_;
};

}  // namespace

void add_join_paths(PlannerInfo* root, RelOptInfo* join, RelOptInfo* outer, RelOptInfo* inner,
                    JoinType type, JoinPathExtraData* extra) {
  if (join->reloptkind != RELOPT_JOINREL) return;
  const bool is_all = bms_is_subset(root->all_baserels, join->relids);
  const std::optional<SearchSpec> nearest = is_all ? read_nearest(root) : std::nullopt;
  if (type == JOIN_INNER || type == JOIN_LEFT || type == JOIN_SEMI || type == JOIN_ANTI) {
    const Join loop(root, join, outer, inner, type, extra);
    loop.add_cutoff_paths();
    if (nearest) loop.add_nearest_paths(*nearest);
    if (is_all) loop.add_parallel_loop();
    loop.read_ahead_for_subquery();
  }
  if (nearest) {
    drop_far_rows(root, join, *nearest);
  } else if (is_all) {
    work_ahead_of_output(root, join);
  }
}

}  // namespace timewarp::pg
