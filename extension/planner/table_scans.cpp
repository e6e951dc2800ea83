#include <cstring>

#include "extension/planner/allowed.hpp"
#include "extension/planner/conditions.hpp"
#include "extension/planner/index_cost.hpp"
#include "extension/planner/table_scans.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <nodes/makefuncs.h>
#include <optimizer/appendinfo.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/tlist.h>
}

namespace timewarp::pg {
namespace {

template <class T>
T* flat_copy(const T* node) {
  return static_cast<T*>(memcpy(palloc(sizeof(T)), node, sizeof(T)));
}

// NIL unless the path is an unordered Append of some kind.
List* children_of(const Path* path) {
  if (path->pathkeys != NIL) return NIL;
  if (IsA(path, AppendPath)) return reinterpret_cast<const AppendPath*>(path)->subpaths;
  const auto* custom = reinterpret_cast<const CustomPath*>(path);
  return IsA(path, CustomPath) && is_custom_append(custom->methods->CustomName)
             ? custom->custom_paths
             : NIL;
}

// Calls `visit` with the list cell of each member.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the partitions
void for_each_member(const Path* append, const auto& visit) {
  List* children = children_of(append);
  for (int k = 0; k < list_length(children); ++k) {
    const auto* child = static_cast<Path*>(list_nth(children, k));
    if (children_of(child) != NIL) {
      for_each_member(child, visit);
    } else {
      visit(*list_nth_cell(children, k));
    }
  }
}

// A copy of the relation that has no paths yet.
RelOptInfo* copy_without(PlannerInfo* root, const RelOptInfo* relation, const List* clauses,
                         List* columns) {
  RelOptInfo* copy = flat_copy(relation);
  copy->baserestrictinfo =
      Items<RestrictInfo>(relation->baserestrictinfo).where([&](const RestrictInfo* each) {
        return !allows_lifting(root, relation, each) || !list_member(clauses, each->clause);
      });
  copy->reltarget = create_empty_pathtarget();
  copy->reltarget->exprs = columns;
  set_pathtarget_cost_width(root, copy->reltarget);
  copy->joininfo = copy->pathlist = copy->partial_pathlist = copy->ppilist = copy->indexlist = NIL;
  copy->has_eclass_joins = false;
  return copy;
}

// The copy gets the server's own paths. Afterwards its index list holds only timewarp indexes.
RelOptInfo* table_without(PlannerInfo* root, const RelOptInfo* table, const List* clauses,
                          List* columns) {
  RelOptInfo* copy = copy_without(root, table, clauses, columns);
  copy->rows = clamp_row_est(
      copy->tuples * clauselist_selectivity(root, copy->baserestrictinfo, 0, JOIN_INNER, nullptr));
  cost_qual_eval(&copy->baserestrictcost, copy->baserestrictinfo, root);

  List* timewarp_indexes = NIL;
  for (const IndexOptInfo* original : Items<IndexOptInfo>(table->indexlist)) {
    IndexOptInfo* index = flat_copy(original);
    index->rel = copy;
    index->indrestrictinfo = Items<RestrictInfo>(index->indrestrictinfo).where([&](auto* each) {
      return list_member_ptr(copy->baserestrictinfo, each);
    });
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

// Null if the conditions may not be lifted from this member. A member of a UNION ALL may compute
// its columns, which the conditions would no longer guard.
Path* member_without(PlannerInfo* root, const RelOptInfo* member, const List* clauses,
                     const List* columns) {
  List* own_columns = castNode(List, translated(root, member, columns));
  if (!allows_new_scan(root, member) || !cannot_fail(root, own_columns, Evaluated::kNothing))
    return nullptr;
  // As apply_child_basequals has made them.
  List* own_clauses = NIL;
  for (const Node* each : Items<Node>(clauses)) {
    Node* own = eval_const_expressions(root, translated(root, member, each));
    own_clauses = list_concat(own_clauses, make_ands_implicit(reinterpret_cast<Expr*>(own)));
  }
  return cheapest_of(table_without(root, member, own_clauses, own_columns)->pathlist);
}

Path* make_append(PlannerInfo* root, RelOptInfo* relation, List* members) {
  return &create_append_path(root, relation, members, NIL, NIL, nullptr, 0, false, -1)->path;
}

// A level planned by build_minmax_path has no select list to add, and never reaches the upper hook.
// It is the only kind of level that is planned after its parent's target list is ready and before
// that parent has any relation.
bool is_for_min_or_max(const PlannerInfo* root) {
  const PlannerInfo* parent = root->parent_root;
  return parent != nullptr && parent->processed_tlist != NIL && parent->simple_rel_array == nullptr;
}

RelOptInfo* only_relation(const PlannerInfo* root) {
  int table = 0;
  return bms_get_singleton_member(root->all_baserels, &table) ? root->simple_rel_array[table]
                                                              : nullptr;
}

}  // namespace

Path* cheapest_of(const List* paths) {
  for (Path* path : Items<Path>(paths)) {
    if (path->param_info == nullptr) return path;
  }
  return nullptr;
}

List* members_of(Path* path) {
  List* members = NIL;
  for_each_member(path, [&](ListCell& cell) { members = lappend(members, cell.ptr_value); });
  return members != NIL ? members : lappend(NIL, path);
}

Path* append_of(PlannerInfo* root, const Path* like, List* members) {
  return make_append(root, like->parent, members);
}

void replace_members(Path* append, const List* members) {
  int place = 0;
  for_each_member(append, [&](ListCell& cell) { cell.ptr_value = list_nth(members, place++); });
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the partitions
Node* translated(PlannerInfo* root, const RelOptInfo* member, const void* expression) {
  if (member->reloptkind != RELOPT_OTHER_MEMBER_REL) return as_node(expression);
  AppendRelInfo* link = root->append_rel_array[member->relid];
  Node* for_parent = translated(root, root->simple_rel_array[link->parent_relid], expression);
  return adjust_appendrel_attrs(root, for_parent, 1, &link);
}

std::optional<Scans> scans_without(PlannerInfo* root, RelOptInfo* relation, List* conditions) {
  if (!Items<RestrictInfo>(conditions).all([&](const RestrictInfo* each) {
        return allows_lifting(root, relation, each);
      }))
    return std::nullopt;
  List* clauses = clauses_of(conditions);
  List* columns = list_concat_unique(
      NIL, pull_var_clause(as_node(list_concat_copy(relation->reltarget->exprs, clauses)),
                           PVC_RECURSE_PLACEHOLDERS));
  if (allows_new_scan(root, relation)) {
    const RelOptInfo* copy = table_without(root, relation, clauses, columns);
    return Scans{cheapest_of(copy->pathlist), cheapest_of(copy->partial_pathlist)};
  }
  // Another kind of Append may skip partitions in ways of its own, which a new one would not.
  Path* append = cheapest_of(relation->pathlist);
  if (!IsA(append, AppendPath) || children_of(append) == NIL) return std::nullopt;
  List* members = NIL;
  for (const Path* each : Items<Path>(members_of(append))) {
    Path* member = member_without(root, each->parent, clauses, columns);
    if (member == nullptr) return std::nullopt;
    members = lappend(members, member);
  }
  // The Append prunes partitions by its relation's conditions, so it must not see the lifted ones:
  // a block of outer rows needs the partitions of them all.
  return Scans{make_append(root, copy_without(root, relation, clauses, columns), members), nullptr};
}

// The count is hidden as a number below -1, since the server uses -1 for a count that it has yet to
// work out.
void hide_partitions(const PlannerInfo* root, RelOptInfo* relation) {
  if (relation == only_relation(root) && relation->nparts > 0 && !is_for_min_or_max(root))
    relation->nparts = -1 - relation->nparts;
}

void restore_partitions(const PlannerInfo* root) {
  RelOptInfo* relation = only_relation(root);
  if (relation != nullptr && relation->nparts < -1) relation->nparts = -1 - relation->nparts;
}

}  // namespace timewarp::pg
