#include "extension/planner/hooks.hpp"

#include <utility>

#include "extension/planner/index_paths.hpp"
#include "extension/planner/join_paths.hpp"
#include "extension/planner/node_paths.hpp"
#include "extension/planner/scan_paths.hpp"
#include "extension/server/settings.hpp"

extern "C" {
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
}

namespace timewarp::pg {
namespace {

set_rel_pathlist_hook_type earlier_scan_hook = nullptr;
set_join_pathlist_hook_type earlier_join_hook = nullptr;

// An append relation gets its paths from its members. A foreign table's server does its own
// searching.
void on_scan(PlannerInfo* root, RelOptInfo* relation, Index table, RangeTblEntry* entry) {
  if (earlier_scan_hook != nullptr) earlier_scan_hook(root, relation, table, entry);
  if (entry->inh || IS_DUMMY_REL(relation) || relation->fdwroutine != nullptr) return;
  if (entry->rtekind == RTE_RELATION && has_only_plain_scans(relation))
    add_ordered_paths(root, relation);
  if (nodes_are_enabled()) add_scan_paths(root, relation);
}

void on_join(PlannerInfo* root, RelOptInfo* join, RelOptInfo* outer, RelOptInfo* inner,
             JoinType type, JoinPathExtraData* extra) {
  if (earlier_join_hook != nullptr) earlier_join_hook(root, join, outer, inner, type, extra);
  if (nodes_are_enabled() && join->fdwroutine == nullptr)
    add_join_paths(root, join, outer, inner, type, extra);
}

}  // namespace

void install_planner_hooks() {
  earlier_scan_hook = std::exchange(set_rel_pathlist_hook, on_scan);
  earlier_join_hook = std::exchange(set_join_pathlist_hook, on_join);
  // A parallel worker finds a plan's methods by their name.
  for (const CustomScanMethods* plan : {&kSearchPlan, &kDistancesPlan, &kReadAheadPlan})
    RegisterCustomScanMethods(plan);
}

}  // namespace timewarp::pg
