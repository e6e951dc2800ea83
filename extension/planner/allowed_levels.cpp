// Entries 1, 2 and 5 of allowed.hpp: what the query around a node may do.

#include <utility>

#include "extension/planner/allowed.hpp"
#include "extension/planner/subqueries.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <catalog/pg_proc_d.h>
#include <miscadmin.h>
#include <optimizer/optimizer.h>
#include <optimizer/planmain.h>
#include <optimizer/planner.h>
#include <tcop/pquery.h>
}

namespace timewarp::pg {
namespace {

// Looks for side effects that a user could count: volatile functions, row locks and changes to
// rows. Unlike contain_volatile_functions, it descends into already planned subqueries and into
// CTEs.
// NOLINTBEGIN(misc-no-recursion): as deep as the statement
struct SideEffects {
  PlannerInfo* root;
  // The CTEs and planned subqueries that have been searched. Many references may lead to one.
  List** seen;
  // How many queries lie between the level and the node.
  int depth = 0;
  // Whether the node is evaluated only for some rows, as in a CASE.
  bool is_guarded = false;

  bool operator()(Node* node) const {
    CHECK_FOR_INTERRUPTS();
    switch (nodeTag(node)) {
      case T_Query:
        return in_query(reinterpret_cast<::Query*>(node));
      case T_RangeTblEntry:
        return in_cte(castNode(RangeTblEntry, node));
      case T_NextValueExpr:
        return true;
      case T_Param:
        // An InitPlan runs once in any plan, unless only some rows would start it.
        if (const SubPlan* plan = is_guarded ? initplan_behind(root, node) : nullptr)
          return in_level(planned_level(root, plan));
        return false;
      case T_SubPlan:
        if (in_level(planned_level(root, castNode(SubPlan, node)))) return true;
        break;
      default:
        break;
    }
    const auto is_volatile = [](Oid each) { return func_volatile(each) == PROVOLATILE_VOLATILE; };
    return any_function(node, is_volatile) ||
           any_child(node,
                     SideEffects{root, seen, depth, is_guarded || !evaluates_all_arguments(node)});
  }

  bool is_new(const void* part) const {
    if (list_member_ptr(*seen, part)) return false;
    *seen = lappend(*seen, const_cast<void*>(part));
    return true;
  }

  bool in_level(PlannerInfo* level) const {
    if (level == nullptr || !is_new(level)) return false;
    for (int k = 1; k < level->simple_rel_array_size; ++k) {
      const RelOptInfo* relation = level->simple_rel_array[k];
      if (relation != nullptr && in_level(relation->subroot)) return true;
    }
    return Items<Node>(level->init_plans).any(SideEffects{level, seen}) ||
           SideEffects{level, seen, -1}(as_node(level->parse));
  }

  bool in_query(::Query* query) const {
    return query->commandType != CMD_SELECT || query->rowMarks != NIL ||
           any_part(query, SideEffects{root, seen, depth + 1, is_guarded});
  }

  // A CTE defined by a query that this walk has passed through is skipped here, since it is visited
  // among that query's parts.
  bool in_cte(const RangeTblEntry* entry) const {
    int levels_up = static_cast<int>(entry->ctelevelsup) - depth;
    if (entry->rtekind != RTE_CTE || entry->self_reference || levels_up < 0) return false;
    PlannerInfo* owner = root;
    while (levels_up-- > 0) owner = owner->parent_root;
    return Items<CommonTableExpr>(owner->parse->cteList).any([&](const CommonTableExpr* each) {
      return strcmp(each->ctename, entry->ctename) == 0 && is_new(each) &&
             SideEffects{owner, seen}(each->ctequery);
    });
  }
};
// NOLINTEND(misc-no-recursion)

// Checks the level's FROM and WHERE, and the part of its output that may be computed below a Sort.
bool has_side_effects_on_rows(PlannerInfo* root) {
  // The server computes a volatile column after the sort and the LIMIT, unless it is a key.
  const auto is_computed_early = [](const TargetEntry* entry) {
    return entry->ressortgroupref != 0 || !contain_volatile_functions(as_node(entry));
  };
  // A function in FROM runs once, however its rows are read, unless it is lateral. Citus hands a
  // subquery's rows to its workers through a volatile one.
  const auto may_run_again = [](const RangeTblEntry* entry) {
    return entry->rtekind != RTE_FUNCTION || entry->lateral;
  };
  ::Query rows{};
  rows.type = T_Query;
  rows.targetList = Items<TargetEntry>(root->processed_tlist).where(is_computed_early);
  rows.rtable = Items<RangeTblEntry>(root->parse->rtable).where(may_run_again);
  rows.jointree = root->parse->jointree;
  rows.havingQual = root->parse->havingQual;
  List* seen = NIL;
  const SideEffects found{root, &seen};
  return any_part(&rows, found) || Items<Node>(root->append_rel_list).any(found);
}

// The server does not tell a subquery's planner which entry of the level above it belongs to. It
// can only be one that has no paths yet.
bool may_be_in_barrier_view(const PlannerInfo* root) {
  for (const PlannerInfo* above = root->parent_root; above != nullptr; above = above->parent_root) {
    for (int k = 1; k < above->simple_rel_array_size; ++k) {
      const RelOptInfo* relation = above->simple_rel_array[k];
      if (relation != nullptr && above->simple_rte_array[k]->security_barrier &&
          relation->pathlist == NIL)
        return true;
    }
  }
  return false;
}

planner_hook_type earlier_planner_hook = nullptr;
// The cursor options of the innermost statement that is being planned. They are unknown if that
// statement itself loaded the library, since the hook was not yet installed.
std::optional<int> cursor_options;

PlannedStmt* on_planning(::Query* query, const char* text, int options, ParamListInfo values) {
  const std::optional<int> outer = std::exchange(cursor_options, options);
  PlannedStmt* volatile planned = nullptr;
  PG_TRY();
  {
    planned = (earlier_planner_hook != nullptr ? earlier_planner_hook : standard_planner)(
        query, text, options, values);
  }
  PG_FINALLY();
  { cursor_options = outer; }
  PG_END_TRY();
  return planned;
}

bool may_be_for_cursor(const PlannerInfo* root) {
  if (cursor_options) return (*cursor_options & (CURSOR_OPT_FAST_PLAN | CURSOR_OPT_SCROLL)) != 0;
  if (ActivePortal != nullptr && ActivePortal->commandTag == CMDTAG_DECLARE_CURSOR) return true;
  // Any other cursor is opened through SPI, which sets an error context. A cursor is planned for a
  // fraction of the rows, unless cursor_tuple_fraction says that cursors read them all.
  while (root->parent_root != nullptr) root = root->parent_root;
  return error_context_stack != nullptr && (root->tuple_fraction > 0 || cursor_tuple_fraction >= 1);
}

}  // namespace

bool allows_nodes(PlannerInfo* root) {
  return !may_be_in_barrier_view(root) && !has_side_effects_on_rows(root);
}

bool has_side_effects(PlannerInfo* subquery) {
  List* seen = NIL;
  return SideEffects{subquery, &seen}.in_level(subquery);
}

void install_cursor_hook() { earlier_planner_hook = std::exchange(planner_hook, on_planning); }

// No join or aggregate can move backward or name its current row, and a Sort moves backward over
// any child.
bool allows_nodes_on(const PlannerInfo* root, const RelOptInfo* relation) {
  if (bms_membership(root->all_baserels) != BMS_SINGLETON || root->parse->hasAggs ||
      !may_be_for_cursor(root))
    return true;
  return root->sort_pathkeys != NIL && Items<Path>(relation->pathlist).all([](const Path* path) {
    return path->pathkeys == NIL;
  });
}

bool allows_sharing_nearest(const PlannerInfo* root, const RelOptInfo* join, JoinType type) {
  return type == JOIN_INNER && bms_is_subset(root->all_baserels, join->relids) &&
         allows_dropping_far_rows(root);
}

bool allows_dropping_far_rows(const PlannerInfo* root) {
  const ::Query* parse = root->parse;
  // Row locks rule it out because a row that cannot be locked is replaced by a farther one.
  return parse->groupClause == NIL && parse->groupingSets == NIL && !parse->hasWindowFuncs &&
         !parse->hasTargetSRFs && parse->rowMarks == NIL &&
         (parse->hasAggs || (parse->distinctClause == NIL && !root->hasHavingQual));
}

}  // namespace timewarp::pg
