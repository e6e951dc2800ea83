#include "extension/planner/final_rows.hpp"

#include <utility>

#include "extension/planner/node_paths.hpp"
#include "extension/planner/workload.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
}

namespace timewarp::pg {
namespace {

// Fewer do not fill the lanes for long enough to matter.
constexpr double kFewestDistances = 64;

// Replaces each path by what `wrap` makes of it, at the same cost. So the choice among them stays
// the server's, however often a join's hook is called, and no path that is wrapped is ever freed.
template <class Wrap>
void wrap_paths(RelOptInfo* relation, const CustomScanMethods& plan, Wrap wrap) {
  for (List* paths : {relation->pathlist, relation->partial_pathlist}) {
    for (int k = 0; k < list_length(paths); ++k) {
      auto* path = static_cast<Path*>(list_nth(paths, k));
      if (path->param_info != nullptr || is_path_of(path, plan)) continue;
      Path* wrapped = wrap(path);
      if (wrapped->parallel_safe == path->parallel_safe)
        list_nth_cell(paths, k)->ptr_value = wrapped;
    }
  }
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the partitions
SearchGoal translated(PlannerInfo* root, Index table, const SearchGoal& goal) {
  AppendRelInfo* member =
      root->append_rel_array != nullptr ? root->append_rel_array[table] : nullptr;
  return member == nullptr ? goal
                           : translated(root, member->parent_relid, goal).for_child(root, member);
}

// Whether only its two series read a column. The node reads the rest once.
bool has_steady_arguments(SearchGoal goal) {
  goal.parts.b = nullptr;
  return !contain_var_clause(reinterpret_cast<Node*>(goal.query_expressions()));
}

// The first distance in the output that gains from one pair a lane. It may stand in a CASE, so its
// arguments must be safe to evaluate for any row.
std::optional<SearchGoal> distance_for_lanes(PlannerInfo* root) {
  std::optional<SearchGoal> found;
  any_node(root->processed_tlist, [&](Node* node) {
    found = read_distance(node);
    if (!found) return false;
    const Workload work(root, found->parts);
    const bool suits = found->cutoff == nullptr && contain_var_clause(node) &&
                       has_steady_arguments(*found) && found->has_safe_arguments() &&
                       work.fetches == 0 && work.coordinates == 1 && work.cells >= 256 &&
                       work.cells <= 256 * work.longer;
    if (!suits) found.reset();
    return suits;
  });
  return found;
}

const SubPlan* subquery_for_blocks(const PlannerInfo* root) {
  const SubPlan* found = nullptr;
  any_node(root->processed_tlist, [&](Node* node) {
    if (!IsA(node, SubPlan)) return false;
    const SubPlan* subquery = castNode(SubPlan, node);
    if (can_serve_blocks(
            static_cast<PlannerInfo*>(list_nth(root->glob->subroots, subquery->plan_id - 1))))
      found = subquery;
    return found != nullptr;
  });
  return found;
}

}  // namespace

bool fit_to_relation(PlannerInfo* root, const RelOptInfo* relation, SearchGoal& goal) {
  if (!goal.orient(root, root->all_baserels)) return false;
  goal = translated(root, relation->relid, goal);
  return true;
}

bool gives_order(const PlannerInfo* root, const Path* path) {
  return root->sort_pathkeys != NIL && path->pathkeys != NIL &&
         linitial(path->pathkeys) == linitial(root->sort_pathkeys);
}

bool drop_far_rows(PlannerInfo* root, RelOptInfo* join) {
  std::optional<SearchGoal> goal = read_nearest(root);
  if (!goal) return false;
  // Each change of query costs an envelope, so the query is the series with fewer rows.
  const auto rows_of = [root](Node* series) {
    double rows = 0;
    Relids tables = bms_intersect(pull_varnos(root, series), root->all_baserels);
    for (int each = -1; (each = bms_next_member(tables, each)) >= 0;)
      rows += root->simple_rel_array[each]->rows;
    return rows;
  };
  DistanceCall& parts = goal->parts;
  if (parts.b != nullptr && rows_of(parts.b) > rows_of(parts.a)) parts.turn();
  SearchGoal others = *goal;
  others.parts.query = nullptr;
  if (has_steady_arguments(others)) {
    wrap_paths(join, kSearchPlan, [&](Path* path) {
      return gives_order(root, path) ? path : make_search_path(root, join, path, *goal, {});
    });
  }
  return true;
}

void work_ahead_of_output(PlannerInfo* root, RelOptInfo* relation) {
  if (root->parse->commandType != CMD_SELECT || root->parse->groupingSets != NIL) return;
  const SubPlan* subquery = subquery_for_blocks(root);
  std::optional<SearchGoal> goal = subquery == nullptr && relation->rows >= kFewestDistances
                                       ? distance_for_lanes(root)
                                       : std::nullopt;
  if ((subquery == nullptr && !goal) || (IS_SIMPLE_REL(relation) && plans_cursor(root)) ||
      !may_read_ahead(root))
    return;
  if (subquery != nullptr) {
    SearchGoal columns{.filters = subquery->args};
    if (IS_SIMPLE_REL(relation)) columns = translated(root, relation->relid, columns);
    wrap_paths(relation, kReadAheadPlan, [&](Path* path) {
      return make_read_ahead_path(path, columns.filters, subquery->parParam);
    });
    return;
  }
  if (IS_SIMPLE_REL(relation)) goal = translated(root, relation->relid, *goal);
  // An ordered index scan should not be asked for more rows than are needed.
  wrap_paths(relation, kDistancesPlan, [&](Path* path) {
    return gives_order(root, path) ? path : make_distances_path(root, path, *goal);
  });
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the subqueries
bool can_serve_blocks(const PlannerInfo* subquery) {
  for (int k = 1; subquery != nullptr && k < subquery->simple_rel_array_size; ++k) {
    const RelOptInfo* relation = subquery->simple_rel_array[k];
    if (relation == nullptr) continue;
    if (can_serve_blocks(relation->subroot)) return true;
    for (int p = 0; p < list_length(relation->pathlist); ++p) {
      const auto* path = static_cast<const Path*>(list_nth(relation->pathlist, p));
      if (IsA(path, ProjectionPath)) path = reinterpret_cast<const ProjectionPath*>(path)->subpath;
      if (is_path_of(path, kSearchPlan) && setting_of(path, kPlanServesBlocks) != 0) return true;
    }
  }
  return false;
}

}  // namespace timewarp::pg
