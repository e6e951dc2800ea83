#include <algorithm>

#include "extension/planner/final_rows.hpp"
#include "extension/planner/index_cost.hpp"
#include "extension/planner/node_paths.hpp"
#include "extension/planner/scan_paths.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/paramassign.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/restrictinfo.h>
#include <optimizer/tlist.h>
}

namespace timewarp::pg {
namespace {

template <class T>
T* flat_copy(const T* node) {
  return static_cast<T*>(memcpy(palloc(sizeof(T)), node, sizeof(T)));
}

Path* path_at(List* paths, int place) { return static_cast<Path*>(list_nth(paths, place)); }

// Null if all have parameters.
Path* cheapest(List* paths) {
  for (int k = 0; k < list_length(paths); ++k) {
    if (path_at(paths, k)->param_info == nullptr) return path_at(paths, k);
  }
  return nullptr;
}

bool scans_timewarp_index(const Path* path) {
  if (IsA(path, BitmapHeapPath)) path = reinterpret_cast<const BitmapHeapPath*>(path)->bitmapqual;
  return IsA(path, IndexPath) &&
         is_timewarp_index(reinterpret_cast<const IndexPath*>(path)->indexinfo);
}

// Such an index has computed every distance already.
bool has_index_on_distance(const RelOptInfo* relation, const SearchGoal& goal) {
  for (int k = 0; k < list_length(relation->indexlist); ++k) {
    IndexOptInfo* index = list_nth_node(IndexOptInfo, relation->indexlist, k);
    if ((index->indpred == NIL || index->predOK) && match_index_to_operand(goal.call, 0, index))
      return true;
  }
  return false;
}

// The conditions that `wanted` picks, among those that may be applied after all others. A policy's
// must come before the user's.
template <class Wanted>
List* last_conditions(const RelOptInfo* relation, Wanted wanted) {
  Index last_level = 0;
  List* all = relation->baserestrictinfo;
  for (int k = 0; k < list_length(all); ++k)
    last_level = std::max(last_level, list_nth_node(RestrictInfo, all, k)->security_level);
  List* found = NIL;
  for (int k = 0; k < list_length(all); ++k) {
    RestrictInfo* each = list_nth_node(RestrictInfo, all, k);
    Node* clause = reinterpret_cast<Node*>(each->clause);
    if (each->security_level == last_level && !each->pseudoconstant && wanted(clause) &&
        can_repeat(clause))
      found = lappend(found, each);
  }
  return found;
}

// Nothing is known of distances, so the least constant cutoff is taken for the tightest.
std::optional<SearchGoal> tightest_cutoff(PlannerInfo* root, const RelOptInfo* relation,
                                          List* conditions) {
  const auto size_of = [](const SearchGoal& goal) {
    const Const* cutoff = as_constant(goal.cutoff);
    return cutoff != nullptr ? DatumGetFloat8(cutoff->constvalue) : HUGE_VAL;
  };
  std::optional<SearchGoal> best;
  for (int k = 0; k < list_length(conditions); ++k) {
    std::optional<SearchGoal> goal =
        read_cutoff(reinterpret_cast<Node*>(list_nth_node(RestrictInfo, conditions, k)->clause));
    if (goal && goal->orient(root, relation->relids) && (!best || size_of(*goal) < size_of(*best)))
      best = goal;
  }
  return best;
}

// The table as if the query lacked some conditions, with the server's own scans. They return the
// columns that those conditions read, too.
RelOptInfo* without_conditions(PlannerInfo* root, const RelOptInfo* relation, List* conditions) {
  RelOptInfo* copy = flat_copy(relation);
  copy->baserestrictinfo = list_difference_ptr(relation->baserestrictinfo, conditions);
  copy->reltarget = copy_pathtarget(relation->reltarget);
  add_new_columns_to_pathtarget(
      copy->reltarget,
      pull_var_clause(reinterpret_cast<Node*>(extract_actual_clauses(conditions, false)), 0));
  copy->joininfo = copy->pathlist = copy->partial_pathlist = copy->ppilist = copy->indexlist = NIL;
  copy->has_eclass_joins = false;
  copy->rows = clamp_row_est(
      copy->tuples * clauselist_selectivity(root, copy->baserestrictinfo, 0, JOIN_INNER, nullptr));
  cost_qual_eval(&copy->baserestrictcost, copy->baserestrictinfo, root);

  List* timewarp_indexes = NIL;
  for (int k = 0; k < list_length(relation->indexlist); ++k) {
    IndexOptInfo* index = flat_copy(list_nth_node(IndexOptInfo, relation->indexlist, k));
    index->rel = copy;
    index->indrestrictinfo = list_difference_ptr(index->indrestrictinfo, conditions);
    List*& list = is_timewarp_index(index) ? timewarp_indexes : copy->indexlist;
    list = lappend(list, index);
  }
  add_path(copy, create_seqscan_path(root, copy, nullptr, 0));
  const int workers =
      copy->consider_parallel
          ? compute_parallel_worker(copy, copy->pages, -1, max_parallel_workers_per_gather)
          : 0;
  if (workers > 0) add_partial_path(copy, create_seqscan_path(root, copy, nullptr, workers));
  create_index_paths(root, copy);
  create_tidscan_paths(root, copy);
  copy->indexlist = timewarp_indexes;
  return copy;
}

// The k nearest of all partitions lie within the k-th distance of any. But if an outer row changes
// some of them, the others' old rows could be used again.
int shared_parameter(PlannerInfo* root, const RelOptInfo* relation) {
  if (!IS_OTHER_REL(relation)) return -1;
  for (const PlannerInfo* level = root; level != nullptr; level = level->parent_root) {
    if (level->hasRecursion || (level != root && level->plan_params != NIL)) return -1;
  }
  for (int k = 1; k < root->simple_rel_array_size; ++k) {
    const RelOptInfo* sibling = root->simple_rel_array[k];
    for (int p = 0; sibling != nullptr && sibling != relation && p < list_length(sibling->pathlist);
         ++p) {
      const Path* path = path_at(sibling->pathlist, p);
      if (is_path_of(path, kSearchPlan) && setting_of(path, kPlanSharedParameter) >= 0)
        return setting_of(path, kPlanSharedParameter);
    }
  }
  return assign_special_exec_param(root);
}

// The ways to serve one goal.
struct Searches {
  Path* whole = nullptr;
  Path* partial = nullptr;
  Path* by_index = nullptr;
};

// The node takes over the `dear` conditions, which compute distances.
Searches make_searches(PlannerInfo* root, RelOptInfo* relation, SearchGoal goal, List* dear,
                       SearchSettings settings) {
  Searches searches;
  const bool is_table = is_plain_table(root, relation);
  RelOptInfo* scanned =
      is_table && dear != NIL ? without_conditions(root, relation, dear) : relation;
  if (scanned != relation) goal.quals = extract_actual_clauses(dear, false);
  if (is_table)
    searches.by_index = make_index_search_path(root, relation, scanned, goal, settings, 1);

  // In a subquery, one pass can serve many outer rows, unless the scan itself reads them.
  const auto reads_parameter = [](void* expression) {
    return any_node(expression, is_executor_parameter);
  };
  settings.serves_blocks = root->parent_root != nullptr &&
                           reads_parameter(goal.query_expressions()) && may_read_ahead(root);
  if (settings.serves_blocks && is_table && cheapest(scanned->pathlist)->pathtype == T_SeqScan &&
      goal.has_safe_arguments()) {
    if (List* correlated = list_difference_ptr(last_conditions(relation, reads_parameter), dear)) {
      scanned = without_conditions(root, relation, list_concat_copy(dear, correlated));
      goal.filters = extract_actual_clauses(correlated, false);
    }
  }
  const auto search = [&](Path* child) {
    if (child == nullptr) return child;
    Path* path = make_search_path(root, relation, child, goal, settings);
    add_search_cost(root, path, goal, 1);
    return path;
  };
  searches.whole = search(cheapest(scanned->pathlist));
  searches.partial = search(cheapest(scanned->partial_pathlist));
  return searches;
}

void add_searches(RelOptInfo* relation, const Searches& searches) {
  if (searches.by_index != nullptr) add_path(relation, searches.by_index);
  add_path(relation, searches.whole);
  if (searches.partial != nullptr && searches.partial->parallel_safe)
    add_partial_path(relation, searches.partial);
}

template <class Keep>
void keep_paths(RelOptInfo* relation, Keep keep) {
  List* kept = NIL;
  for (int k = 0; k < list_length(relation->pathlist); ++k) {
    Path* path = path_at(relation->pathlist, k);
    if (keep(path)) kept = lappend(kept, path);
  }
  relation->pathlist = kept;
}

void add_cutoff_paths(PlannerInfo* root, RelOptInfo* relation, const SearchGoal& goal, List* dear) {
  const Searches searches = make_searches(root, relation, goal, dear, {});
  // All paths of a relation have its rows.
  for (Path* path : {searches.whole, searches.by_index}) {
    if (path != nullptr) path->rows = relation->rows;
  }
  // An index condition does the same work, for whichever cutoff was written first.
  if (searches.by_index != nullptr) {
    keep_paths(relation, [](const Path* path) {
      return path->param_info != nullptr || path->pathkeys != NIL || !scans_timewarp_index(path);
    });
  }
  add_searches(relation, searches);
}

// The other paths leave every distance to be computed later, which their costs do not show. So they
// go, but for those that are sorted by another kind of index.
void use_nearest_paths(PlannerInfo* root, RelOptInfo* relation, const SearchGoal& goal,
                       List* dear) {
  const Searches searches = make_searches(root, relation, goal, dear,
                                          {.shared_parameter = shared_parameter(root, relation)});
  keep_paths(relation, [root](const Path* path) {
    return gives_order(root, path) && !scans_timewarp_index(path);
  });
  relation->partial_pathlist = NIL;
  add_searches(relation, searches);
}

}  // namespace

void add_scan_paths(PlannerInfo* root, RelOptInfo* relation) {
  if (cheapest(relation->pathlist) == nullptr) return;
  const bool is_all = bms_membership(root->all_baserels) == BMS_SINGLETON;
  std::optional<SearchGoal> nearest = is_all ? read_nearest(root) : std::nullopt;
  if (nearest && !fit_to_relation(root, relation, *nearest)) nearest.reset();
  List* dear = last_conditions(relation, mentions_distance);
  // A search takes conditions off the scan. TimescaleDB deletes whole batches if it finds none
  // there.
  const bool is_written = bms_is_member(static_cast<int>(relation->relid), root->all_result_relids);
  std::optional<SearchGoal> within = !is_written && is_plain_table(root, relation)
                                         ? tightest_cutoff(root, relation, dear)
                                         : std::nullopt;
  if (within && has_index_on_distance(relation, *within)) within.reset();
  if ((nearest || within) && plans_cursor(root)) {
    const auto is_ordered_scan = [root](const ListCell& cell) {
      return gives_order(root, static_cast<Path*>(cell.ptr_value));
    };
    if (!nearest ||
        std::any_of(relation->pathlist->elements,
                    relation->pathlist->elements + relation->pathlist->length, is_ordered_scan))
      return;
  }

  if (within && !(nearest && nearest->adopt_cutoff(root, *within)) && may_read_ahead(root)) {
    add_cutoff_paths(root, relation, *within, dear);
    dear = NIL;
  }
  if (nearest) return use_nearest_paths(root, relation, *nearest, dear);
  if (is_all) work_ahead_of_output(root, relation);
}

}  // namespace timewarp::pg
