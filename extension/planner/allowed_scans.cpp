// Entries 4, 6 and 7 of allowed.hpp: how a node may read its child.

#include <algorithm>
#include <array>

#include "extension/planner/allowed.hpp"
#include "extension/planner/node_paths.hpp"
#include "extension/planner/privileges.hpp"
#include "extension/planner/subqueries.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <catalog/pg_class_d.h>
#include <optimizer/restrictinfo.h>
}

namespace timewarp::pg {
namespace {

bool is_table_scan(const Path* path) {
  constexpr std::array kScans{T_SeqScan,        T_IndexScan, T_IndexOnlyScan,
                              T_BitmapHeapScan, T_TidScan,   T_TidRangeScan};
  return std::ranges::count(kScans, path->pathtype) != 0;
}

bool conditions_cannot_fail(const PlannerInfo* root, const List* conditions, Evaluated before) {
  return Items<RestrictInfo>(conditions).all([&](const RestrictInfo* each) {
    return cannot_fail(root, each->clause, before);
  });
}

// A part of a larger plan may not have started when the plan returns its first row, so
// Evaluated::kFirstRow applies only to the whole path, not to its parts.
// NOLINTBEGIN(misc-no-recursion): as deep as the plan
bool path_cannot_fail(const PlannerInfo* root, const Path* path, Evaluated before) {
  const auto part_cannot_fail = [root](const Path* part) {
    return path_cannot_fail(root, part, Evaluated::kNothing);
  };
  if (!cannot_fail(root, path->pathtarget->exprs, before)) return false;
  if (is_table_scan(path)) {
    const bool orders_by_operator =
        IsA(path, IndexPath) && reinterpret_cast<const IndexPath*>(path)->indexorderbys != NIL;
    return !orders_by_operator &&
           conditions_cannot_fail(root, path->parent->baserestrictinfo, before) &&
           (path->param_info == nullptr ||
            conditions_cannot_fail(root, path->param_info->ppi_clauses, before));
  }
  switch (path->pathtype) {
    case T_FunctionScan:
      // The function has run to its end before the first row.
      return before == Evaluated::kFirstRow &&
             conditions_cannot_fail(root, path->parent->baserestrictinfo, before);
    case T_Append:
      return Items<Path>(reinterpret_cast<const AppendPath*>(path)->subpaths).all(part_cannot_fail);
    case T_Material:
      return path_cannot_fail(root, reinterpret_cast<const MaterialPath*>(path)->subpath, before);
    case T_Memoize:
      return part_cannot_fail(reinterpret_cast<const MemoizePath*>(path)->subpath);
    case T_NestLoop:
    case T_HashJoin:
    case T_MergeJoin: {
      const auto* join = reinterpret_cast<const JoinPath*>(path);
      return conditions_cannot_fail(root, join->joinrestrictinfo, Evaluated::kNothing) &&
             part_cannot_fail(join->outerjoinpath) && part_cannot_fail(join->innerjoinpath);
    }
    default:
      return false;
  }
}
// NOLINTEND(misc-no-recursion)

// Whether its rows are all those of FROM and WHERE, or a partition of them.
bool is_whole_level(const PlannerInfo* root, const RelOptInfo* relation) {
  return bms_is_subset(root->all_baserels,
                       IS_OTHER_REL(relation) ? relation->top_parent_relids : relation->relids);
}

}  // namespace

// A row-level security policy's conditions have lower security levels than the user's, and stay in
// the scan. So do the conditions on a table that the statement modifies: TimescaleDB deletes whole
// batches of a table if it finds no condition on its scan.
bool allows_lifting(const PlannerInfo* root, const RelOptInfo* relation,
                    const RestrictInfo* condition) {
  return condition->security_level >= root->qual_security_level && !condition->pseudoconstant &&
         !bms_overlap(relation->relids, root->all_result_relids);
}

bool has_only_plain_scans(const RelOptInfo* relation) {
  return Items<Path>(relation->pathlist).all([](const Path* path) {
    return is_table_scan(without_nodes(path));
  });
}

bool allows_new_scan(const PlannerInfo* root, const RelOptInfo* relation) {
  if (!IS_SIMPLE_REL(relation) || !has_only_plain_scans(relation)) return false;
  const RangeTblEntry* entry = root->simple_rte_array[relation->relid];
  return entry->rtekind == RTE_RELATION && !entry->inh && bms_is_empty(relation->lateral_relids) &&
         (entry->relkind == RELKIND_RELATION || entry->relkind == RELKIND_MATVIEW);
}

bool allows_bounded_scan(const PlannerInfo* root, const RelOptInfo* relation) {
  // If the index rules every row out, no condition is evaluated, and no InitPlan among them runs.
  const auto can_be_counted = [root](Node* node) {
    const SubPlan* plan = initplan_behind(root, node);
    return plan != nullptr && has_side_effects(planned_level(root, plan));
  };
  // After a concurrent update, a semi join is rechecked only against the match that it found first.
  const bool rechecks_first_match =
      root->rowMarks != NIL &&
      Items<SpecialJoinInfo>(root->join_info_list).any([](const SpecialJoinInfo* join) {
        return join->jointype == JOIN_SEMI;
      });
  return allows_new_scan(root, relation) && !has_policy(root, relation) && !rechecks_first_match &&
         !any_node(extract_actual_clauses(relation->baserestrictinfo, false), can_be_counted);
}

When is_read_to_end(const PlannerInfo* root, const RelOptInfo* relation, const List* pathkeys) {
  const ::Query* parse = root->parse;
  if (!is_whole_level(root, relation)) return When::kNever;
  const bool has_groups = parse->groupClause != NIL || parse->groupingSets != NIL;
  // Rows in no order are sorted or hashed, all of them, before the first comes out.
  const bool needs_order = root->group_pathkeys != NIL || root->window_pathkeys != NIL ||
                           (root->sort_pathkeys != NIL && !parse->hasWindowFuncs);
  if (parse->commandType != CMD_SELECT || (parse->hasAggs && !has_groups) ||
      (needs_order && pathkeys == NIL))
    return When::kAlways;
  const bool may_stop = parse->limitCount != nullptr || parse->distinctClause != NIL ||
                        root->hasHavingQual || root->parent_root != nullptr;
  return may_stop ? When::kNever : When::kIfRunToEnd;
}

When allows_reading_ahead(const PlannerInfo* root, const Path* child, When read_to_end) {
  return read_to_end == When::kAlways || path_cannot_fail(root, child, Evaluated::kFirstRow)
             ? When::kAlways
             : read_to_end;
}

When allows_reading_ahead(const PlannerInfo* root, const Path* child, const SearchSpec& spec,
                          When read_to_end) {
  const bool is_harmless = cannot_fail(root, spec.filters, Evaluated::kFirstRow) &&
                           cannot_fail(root, spec.series_base(), Evaluated::kFirstRow);
  return is_harmless ? allows_reading_ahead(root, child, read_to_end) : read_to_end;
}

// A block evaluates the series and the arguments before the filters, so they must not depend on the
// filters to keep them from failing.
BlockUse allows_blocks(const PlannerInfo* root, const SearchSpec& spec, bool is_always_run) {
  const bool arguments_are_harmless = cannot_fail(root, spec.series_base(), Evaluated::kFirstRow) &&
                                      cannot_fail(root, spec.query_bases(), Evaluated::kFirstRow) &&
                                      cannot_fail(root, spec.count, Evaluated::kFirstRow) &&
                                      cannot_fail(root, spec.offset, Evaluated::kFirstRow);
  if (arguments_are_harmless && cannot_fail(root, spec.filters, Evaluated::kFirstRow))
    return BlockUse::kAlways;
  return is_always_run && (arguments_are_harmless || spec.filters == NIL)
             ? BlockUse::kIfEveryPairIsMet
             : BlockUse::kNever;
}

bool is_always_run(const PlannerInfo* subquery, const RelOptInfo* relation) {
  Node* count = subquery->parse->limitCount;
  const bool wants_rows = count == nullptr || (as_constant(count) != nullptr &&
                                               DatumGetInt64(as_constant(count)->constvalue) > 0);
  return wants_rows && is_whole_level(subquery, relation) && subquery->init_plans == NIL &&
         !subquery->hasPseudoConstantQuals && !subquery->hasHavingQual;
}

}  // namespace timewarp::pg
