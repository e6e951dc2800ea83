#include <algorithm>

#include "extension/planner/final_rows.hpp"
#include "extension/planner/join_paths.hpp"
#include "extension/planner/node_paths.hpp"
#include "extension/planner/workload.hpp"
#include "extension/server/settings.hpp"

extern "C" {
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <parser/parsetree.h>
}

namespace timewarp::pg {
namespace {

// What a query takes in a block, with its envelope and a few matches, in bytes a value.
constexpr double kBlockBytesPerValue = 48;

// One way round of joining two relations.
class Join {
 public:
  Join(PlannerInfo* root, RelOptInfo* join, RelOptInfo* outer, RelOptInfo* inner, JoinType type,
       JoinPathExtraData* extra)
      : root_(root), join_(join), outer_(outer), inner_(inner), type_(type), extra_(extra) {}

  // The loop applies all conditions again, so a search need only apply those that spare it work.
  void add_cutoff_paths() {
    List* conditions = own_conditions();
    for (int k = 0; k < list_length(conditions); ++k) {
      std::optional<SearchGoal> goal = read_cutoff(static_cast<Node*>(list_nth(conditions, k)));
      if (!goal || !orient(*goal)) continue;
      sort_conditions(conditions, *goal);
      goal->quals = NIL;
      return add_loops(*goal, HUGE_VAL);
    }
  }

  // The k nearest pairs are among the k nearest of each outer row. Those must pass all conditions.
  void add_nearest_paths() {
    std::optional<SearchGoal> goal = read_nearest(root_);
    if (!goal || type_ != JOIN_INNER || inner_->rows < outer_->rows || !orient(*goal)) return;
    List* conditions = own_conditions();
    if (!sort_conditions(conditions, *goal)) return;
    // The server's paths leave the distances to be computed later, which their costs do not show.
    // If all pairs join, none is better than this, and none costs less than reading both sides.
    const Cost reading =
        outer_->cheapest_total_path->total_cost + inner_->cheapest_total_path->total_cost;
    add_loops(*goal, conditions == NIL ? 0.98 * reading : HUGE_VAL);
  }

  // Before version 18, the server tries no parallel loop that keeps its inner side, and drops the
  // others for costing more than a serial one. It has not yet counted the output's distances.
  void add_parallel_loop() const {
    if (type_ != JOIN_INNER || !enable_material || !join_->consider_parallel ||
        outer_->partial_pathlist == NIL || !bms_is_empty(join_->lateral_relids) ||
        !mentions_distance(reinterpret_cast<Node*>(root_->processed_tlist)))
      return;
    Path* inner = get_cheapest_parallel_safe_total_inner(inner_->pathlist);
    if (inner == nullptr) return;
    add_partial_path(join_, &nested_loop(static_cast<Path*>(linitial(outer_->partial_pathlist)),
                                         &create_material_path(inner_, inner)->path)
                                 ->path);
  }

  // For LATERAL (SELECT ... ORDER BY distance LIMIT k), which is planned already.
  void read_ahead_for_subquery() const {
    if (inner_->subplan_params == NIL || !can_serve_blocks(inner_->subroot) ||
        !may_read_ahead(root_))
      return;
    List* columns = NIL;
    List* parameters = NIL;
    for (int k = 0; k < list_length(inner_->subplan_params); ++k) {
      const auto* item = list_nth_node(PlannerParamItem, inner_->subplan_params, k);
      columns = lappend(columns, item->item);
      parameters = lappend_int(parameters, item->paramId);
    }
    for (List* paths : {join_->pathlist, join_->partial_pathlist}) {
      for (int k = 0; k < list_length(paths); ++k) {
        auto* loop = static_cast<JoinPath*>(list_nth(paths, k));
        if (IsA(loop, NestPath) && loop->innerjoinpath->parent == inner_ &&
            !is_path_of(loop->outerjoinpath, kReadAheadPlan)) {
          loop->outerjoinpath = make_read_ahead_path(loop->outerjoinpath, columns, parameters);
        }
      }
    }
  }

 private:
  // Those that decide whether two rows match. An outer join has others, for its result.
  [[nodiscard]] List* own_conditions() const {
    List* found = NIL;
    for (int k = 0; k < list_length(extra_->restrictlist); ++k) {
      const RestrictInfo* each = list_nth_node(RestrictInfo, extra_->restrictlist, k);
      if (!each->pseudoconstant &&
          !(IS_OUTER_JOIN(type_) && RINFO_IS_PUSHED_DOWN(each, join_->relids)))
        found = lappend(found, each->clause);
    }
    return found;
  }

  bool orient(SearchGoal& goal) const {
    return goal.orient(root_, inner_->relids) &&
           contain_var_clause(reinterpret_cast<Node*>(goal.query_expressions())) &&
           may_read_ahead(root_);
  }

  // False if it had to leave one out.
  static bool sort_conditions(List* conditions, SearchGoal& goal) {
    for (int k = 0; k < list_length(conditions); ++k) {
      auto* each = static_cast<Node*>(list_nth(conditions, k));
      List*& list = mentions_distance(each) ? goal.quals : goal.filters;
      if (can_repeat(each)) list = lappend(list, each);
    }
    return list_length(goal.filters) + list_length(goal.quals) == list_length(conditions);
  }

  [[nodiscard]] JoinPath* nested_loop(Path* outer, Path* inner) const {
    JoinCostWorkspace costs;
    initial_cost_nestloop(root_, &costs, type_, outer, inner, extra_);
    return reinterpret_cast<JoinPath*>(create_nestloop_path(
        root_, join_, type_, &costs, extra_, outer, inner, extra_->restrictlist, NIL, nullptr));
  }

  // It takes the outer row's columns, but enforces none of the join's conditions.
  Path* with_parameters(Path* path) const {
    path->param_info = makeNode(ParamPathInfo);
    path->param_info->ppi_req_outer = outer_->relids;
    path->param_info->ppi_rows = path->rows;
    return path;
  }

  // Null unless the table, or each of its partitions, has an index.
  // NOLINTNEXTLINE(misc-no-recursion): as deep as the partitions
  Path* search_by_index(RelOptInfo* relation, const SearchGoal& goal) const {
    if (is_plain_table(root_, relation)) {
      Path* path = make_index_search_path(root_, relation, relation, goal, {}, outer_->rows);
      return path != nullptr ? with_parameters(path) : nullptr;
    }
    if (!IS_SIMPLE_REL(relation) || !planner_rt_fetch(relation->relid, root_)->inh) return nullptr;
    List* members = NIL;
    for (int k = 0; k < list_length(root_->append_rel_list); ++k) {
      auto* member = list_nth_node(AppendRelInfo, root_->append_rel_list, k);
      RelOptInfo* child = member->parent_relid == relation->relid
                              ? root_->simple_rel_array[member->child_relid]
                              : nullptr;
      if (child == nullptr || IS_DUMMY_REL(child)) continue;
      Path* path = search_by_index(child, goal.for_child(root_, member));
      if (path == nullptr) return nullptr;
      members = lappend(members, path);
    }
    return members == NIL ? nullptr
                          : &create_append_path(root_, relation, members, NIL, NIL, outer_->relids,
                                                0, false, -1)
                                 ->path;
  }

  // A block evaluates both series before the filters, which then must not be what guards them.
  [[nodiscard]] Path* search_by_blocks(const SearchGoal& goal, double outer_rows) const {
    if ((goal.filters != NIL && !goal.has_safe_arguments()) ||
        has_row_identity(inner_->cheapest_total_path))
      return nullptr;
    const Workload work(root_, goal.parts);
    const double room =
        static_cast<double>(work_memory()) / (kBlockBytesPerValue * work.longer * work.coordinates);
    Path* path =
        make_search_path(root_, inner_, inner_->cheapest_total_path, goal, {.serves_blocks = true});
    add_search_cost(root_, path, goal, std::clamp(room, 1.0, outer_rows));
    return with_parameters(path);
  }

  [[nodiscard]] Path* make_loop(const SearchGoal& goal, Path* outer, Path* by_index,
                                Cost most) const {
    Path* inner = search_by_blocks(goal, outer->rows);
    if (by_index != nullptr &&
        (inner == nullptr || compare_path_costs(by_index, inner, TOTAL_COST) < 0))
      inner = by_index;
    if (inner == nullptr) return nullptr;
    if (inner != by_index) {
      List* read = pull_var_clause(
          reinterpret_cast<Node*>(
              list_concat(goal.query_expressions(), list_concat_copy(goal.filters, goal.quals))),
          0);
      outer = make_read_ahead_path(outer, list_intersection(outer->pathtarget->exprs, read), NIL);
    }
    JoinPath* loop = nested_loop(outer, inner);
    // The server has left out those that a scan with these parameters would apply.
    QualCost left_out;
    cost_qual_eval(&left_out, list_difference_ptr(extra_->restrictlist, loop->joinrestrictinfo),
                   root_);
    loop->joinrestrictinfo = extra_->restrictlist;
    loop->path.total_cost =
        std::min(loop->path.total_cost + outer->rows * inner->rows * left_out.per_tuple, most);
    loop->path.startup_cost = std::min(loop->path.startup_cost, loop->path.total_cost);
    return &loop->path;
  }

  void add_loops(const SearchGoal& goal, Cost most) const {
    Path* outer = outer_->cheapest_total_path;
    if (outer->param_info != nullptr || inner_->cheapest_total_path->param_info != nullptr ||
        !bms_is_empty(join_->lateral_relids))
      return;
    Path* by_index = search_by_index(inner_, goal);
    if (Path* loop = make_loop(goal, outer, by_index, most)) add_path(join_, loop);
    if (!join_->consider_parallel || outer_->partial_pathlist == NIL) return;
    Path* partial =
        make_loop(goal, static_cast<Path*>(linitial(outer_->partial_pathlist)), by_index, HUGE_VAL);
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
  if (type == JOIN_INNER || type == JOIN_LEFT || type == JOIN_SEMI || type == JOIN_ANTI) {
    Join loop(root, join, outer, inner, type, extra);
    loop.add_cutoff_paths();
    if (is_all) loop.add_nearest_paths();
    if (is_all) loop.add_parallel_loop();
    loop.read_ahead_for_subquery();
  }
  if (is_all && !drop_far_rows(root, join)) work_ahead_of_output(root, join);
}

}  // namespace timewarp::pg
