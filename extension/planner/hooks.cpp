#include "extension/planner/hooks.hpp"

#include <utility>

#include "extension/planner/allowed.hpp"
#include "extension/planner/final_rows.hpp"
#include "extension/planner/index_paths.hpp"
#include "extension/planner/join_paths.hpp"
#include "extension/planner/node_paths.hpp"
#include "extension/planner/scan_paths.hpp"
#include "extension/planner/table_scans.hpp"
#include "extension/server/settings.hpp"

extern "C" {
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/planner.h>
}

namespace timewarp::pg {
namespace {

set_rel_pathlist_hook_type earlier_scan_hook = nullptr;
set_join_pathlist_hook_type earlier_join_hook = nullptr;
create_upper_paths_hook_type earlier_upper_hook = nullptr;

// append_rel_list is searched because a member of a UNION ALL may have a distance among its
// columns.
bool has_work_for_nodes(const PlannerInfo* root) {
  for (int k = 1; k < root->simple_rel_array_size; ++k) {
    const RelOptInfo* relation = root->simple_rel_array[k];
    if (relation != nullptr && can_serve_blocks(relation->subroot)) return true;
  }
  return mentions_distance(root->parse->jointree) || mentions_distance(root->processed_tlist) ||
         mentions_distance(root->append_rel_list) || subquery_for_blocks(root) != nullptr;
}

// The hooks are called for every pair of relations of every statement, so the answer for the last
// query level is cached. The cache is cleared when that level's memory is freed, since a later
// level may get the same address.
bool uses_nodes(PlannerInfo* root) {
  static const PlannerInfo* last_level = nullptr;
  static bool answer = false;
  if (root == last_level) return answer;
  auto* forget = static_cast<MemoryContextCallback*>(
      MemoryContextAllocZero(root->planner_cxt, sizeof(MemoryContextCallback)));
  forget->func = [](void*) { last_level = nullptr; };
  MemoryContextRegisterResetCallback(root->planner_cxt, forget);
  answer = nodes_are_enabled() && has_work_for_nodes(root) && allows_nodes(root);
  last_level = root;
  return answer;
}

// A foreign table's server does its own searching.
void on_scan(PlannerInfo* root, RelOptInfo* relation, Index table, RangeTblEntry* entry) {
  if (earlier_scan_hook != nullptr) earlier_scan_hook(root, relation, table, entry);
  if (IS_DUMMY_REL(relation) || relation->fdwroutine != nullptr) return;
  if (entry->rtekind == RTE_RELATION && !entry->inh && has_only_plain_scans(relation))
    add_ordered_paths(root, relation);
  if (uses_nodes(root)) add_scan_paths(root, relation);
}

void on_join(PlannerInfo* root, RelOptInfo* join, RelOptInfo* outer, RelOptInfo* inner,
             JoinType type, JoinPathExtraData* extra) {
  if (earlier_join_hook != nullptr) earlier_join_hook(root, join, outer, inner, type, extra);
  if (uses_nodes(root) && join->fdwroutine == nullptr)
    add_join_paths(root, join, outer, inner, type, extra);
}

void on_upper(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input, RelOptInfo* output,
              void* extra) {
  if (stage == UPPERREL_FINAL) restore_partitions(root);
  if (earlier_upper_hook != nullptr) earlier_upper_hook(root, stage, input, output, extra);
}

}  // namespace

void install_planner_hooks() {
  earlier_scan_hook = std::exchange(set_rel_pathlist_hook, on_scan);
  earlier_join_hook = std::exchange(set_join_pathlist_hook, on_join);
  earlier_upper_hook = std::exchange(create_upper_paths_hook, on_upper);
  install_cursor_hook();
}

}  // namespace timewarp::pg
