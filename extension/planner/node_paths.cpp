#include <algorithm>
#include <array>
#include <cmath>

#include "extension/planner/index_cost.hpp"
#include "extension/planner/node_paths.hpp"
#include "extension/planner/workload.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <catalog/pg_class_d.h>
#include <optimizer/clauses.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/paramassign.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <parser/parsetree.h>
}

namespace timewarp::pg {
namespace {

// Nanoseconds, as measured on a server core.
constexpr double kHoldRow = 250;
constexpr double kPrepareQuery = 5000;

struct NodePath {
  CustomPath custom;
  const CustomScanMethods* plan;
  List* expressions;
  List* settings;
  List* quals;
};

const NodePath* as_node_path(const Path* path);

Plan* make_plan(PlannerInfo* root, RelOptInfo* relation, CustomPath* custom, List* target,
                List* /*clauses*/, List* children) {
  const NodePath* path = as_node_path(&custom->path);
  CustomScan* plan = makeNode(CustomScan);
  plan->scan.plan.targetlist = target;
  plan->scan.plan.qual = path->quals;
  // Other extensions expect each member of an Append to name its table.
  const bool is_table = IS_SIMPLE_REL(relation) && relation->rtekind == RTE_RELATION &&
                        !planner_rt_fetch(relation->relid, root)->inh;
  plan->scan.scanrelid = is_table ? relation->relid : 0;
  plan->flags = custom->flags;
  plan->methods = path->plan;
  plan->custom_plans = children;
  plan->custom_scan_tlist =
      static_cast<List*>(copyObjectImpl(static_cast<Plan*>(linitial(children))->targetlist));
  plan->custom_exprs = path->expressions;
  plan->custom_private = path->settings;
  if (path->plan == &kReadAheadPlan && path->settings == NIL) {
    // The inner side is planned next, and is given the same parameters.
    for (int k = 0; k < list_length(path->expressions); ++k) {
      const Param* parameter =
          replace_nestloop_param_var(root, list_nth_node(Var, path->expressions, k));
      plan->custom_private = lappend_int(plan->custom_private, parameter->paramid);
    }
  }
  if (path->plan == &kReadAheadPlan)
    plan->custom_private =
        lappend_int(list_copy(plan->custom_private), root->tuple_fraction > 0 ? 1 : 0);
  return &plan->scan.plan;
}

const CustomPathMethods kPathMethods{"timewarp", make_plan, nullptr};

const NodePath* as_node_path(const Path* path) {
  const auto* ours = reinterpret_cast<const NodePath*>(path);
  return IsA(path, CustomPath) && ours->custom.methods == &kPathMethods ? ours : nullptr;
}

NodePath* make_path(const CustomScanMethods& plan, Path* child, List* expressions, List* settings) {
  auto* path = static_cast<NodePath*>(palloc0(sizeof(NodePath)));
  Path& base = path->custom.path = *child;
  base.type = T_CustomPath;
  base.pathtype = T_CustomScan;
  base.parallel_aware = false;
#if PG_VERSION_NUM >= 150000
  path->custom.flags = CUSTOMPATH_SUPPORT_PROJECTION;
#endif
  path->custom.custom_paths = lappend(NIL, child);
  path->custom.methods = &kPathMethods;
  path->plan = &plan;
  path->expressions = expressions;
  path->settings = settings;
  return path;
}

NodePath* make_goal_path(PlannerInfo* root, const CustomScanMethods& plan, Path* child,
                         const SearchGoal& goal, SearchSettings settings) {
  const DistanceCall& parts = goal.parts;
  const std::array<void*, kPlanExpressionCount> given{
      goal.call,        parts.a,          parts.b != nullptr ? parts.b : parts.query,
      parts.numbers[0], parts.numbers[1], parts.radius,
      parts.metric,     parts.options,    goal.cutoff,
      goal.count,       goal.offset,      goal.filters};
  List* expressions = NIL;
  for (void* each : given) expressions = lappend(expressions, each);
  List* numbers = NIL;
  for (const int each : {parts.measure, int{parts.is_turned}, int{settings.guides_index},
                         int{settings.serves_blocks}, settings.shared_parameter})
    numbers = lappend_int(numbers, each);
  NodePath* path = make_path(plan, child, expressions, numbers);
  path->quals = goal.quals;
  bool& is_safe = path->custom.path.parallel_safe;
  is_safe = is_safe && is_parallel_safe(root, reinterpret_cast<Node*>(expressions));
  return path;
}

Cost cost_of_conditions(PlannerInfo* root, List* conditions) {
  QualCost cost;
  cost_qual_eval(&cost, conditions, root);
  return cost.per_tuple;
}

// Of the rows that pass the scan's own conditions, the share that passes the node's cheap ones.
Selectivity filter_selectivity(PlannerInfo* root, const RelOptInfo* relation,
                               const SearchGoal& goal) {
  return clauselist_selectivity(root, goal.filters,
                                IS_SIMPLE_REL(relation) ? static_cast<int>(relation->relid) : 0,
                                JOIN_INNER, nullptr);
}

// Partitions that share a limit each find a part of the nearest rows, and a few more while it
// falls.
double share_of_nearest(const PlannerInfo* root, const RelOptInfo* member) {
  double all = 1;
  for (int k = 1; k < root->simple_rel_array_size; ++k) {
    const RelOptInfo* each = root->simple_rel_array[k];
    if (each != nullptr && IS_OTHER_REL(each) && !root->simple_rte_array[k]->inh)
      all += each->tuples;
  }
  return std::min(3 * member->tuples / all, 1.0);
}

void set_costs(Path* path, const SearchGoal& goal, Cost total) {
  // No row of the k nearest is of use until the last has come.
  if (goal.count != nullptr) path->startup_cost = total;
  path->startup_cost =
      std::min(std::max(path->startup_cost, total / std::max(path->rows, 1.0)), total);
  path->total_cost = total;
}

}  // namespace

Path* make_search_path(PlannerInfo* root, RelOptInfo* relation, Path* child, const SearchGoal& goal,
                       SearchSettings settings) {
  Path* path = &make_goal_path(root, kSearchPlan, child, goal, settings)->custom.path;
  path->parent = relation;
  path->pathtarget = relation->reltarget;
  path->pathkeys = NIL;
  return path;
}

Path* make_distances_path(PlannerInfo* root, Path* child, const SearchGoal& goal) {
  return &make_goal_path(root, kDistancesPlan, child, goal, {})->custom.path;
}

Path* make_read_ahead_path(Path* child, List* columns, List* parameters) {
  if (columns == NIL || list_difference(columns, child->pathtarget->exprs) != NIL ||
      has_row_identity(child))
    return child;
  for (int k = 0; k < list_length(columns); ++k) {
    if (!IsA(list_nth(columns, k), Var)) return child;
  }
  return &make_path(kReadAheadPlan, child, columns, parameters)->custom.path;
}

bool has_row_identity(const Path* path) {
  return any_node(path->pathtarget->exprs, [](Node* node) {
    return IsA(node, Var) && castNode(Var, node)->varno == ROWID_VAR;
  });
}

bool is_path_of(const Path* path, const CustomScanMethods& plan) {
  const NodePath* ours = path != nullptr ? as_node_path(path) : nullptr;
  return ours != nullptr && ours->plan == &plan;
}

int setting_of(const Path* path, PlanSetting which) {
  return list_nth_int(as_node_path(path)->settings, which);
}

bool has_only_plain_scans(const RelOptInfo* relation) {
  constexpr std::array kScans{T_SeqScan,        T_IndexScan, T_IndexOnlyScan,
                              T_BitmapHeapScan, T_TidScan,   T_TidRangeScan};
  for (int k = 0; k < list_length(relation->pathlist); ++k) {
    const auto* path = static_cast<const Path*>(list_nth(relation->pathlist, k));
    while (const NodePath* ours = as_node_path(path))
      path = static_cast<const Path*>(linitial(ours->custom.custom_paths));
    if (std::ranges::count(kScans, path->pathtype) == 0) return false;
  }
  return true;
}

bool is_plain_table(PlannerInfo* root, const RelOptInfo* relation) {
  if (!IS_SIMPLE_REL(relation) || !has_only_plain_scans(relation)) return false;
  const RangeTblEntry* entry = planner_rt_fetch(relation->relid, root);
  return entry->rtekind == RTE_RELATION && !entry->inh && bms_is_empty(relation->lateral_relids) &&
         (entry->relkind == RELKIND_RELATION || entry->relkind == RELKIND_MATVIEW);
}

// Rows in a random order improve on the k nearest so far about k ln(n / k) times.
double expected_matches(PlannerInfo* root, const SearchGoal& goal, double rows) {
  if (goal.count == nullptr) {
    const bool is_join = contain_var_clause(reinterpret_cast<Node*>(goal.query_expressions()));
    return clamp_row_est(rows * cutoff_selectivity(root, goal.cutoff, goal.parts.measure, is_join));
  }
  const double k = expected_count(root);
  return clamp_row_est(std::min(rows, k * (1 + std::log(std::max(rows / k, 1.0)))));
}

void add_search_cost(PlannerInfo* root, Path* path, const SearchGoal& goal, double queries) {
  const Workload work(root, goal.parts);
  const double rows = path->rows;
  const double pairs = rows * filter_selectivity(root, path->parent, goal);
  const double matches = expected_matches(root, goal, pairs);
  const Cost pass = path->total_cost + rows * (cost_of_nanoseconds(kHoldRow) + work.fetch_cost());
  path->startup_cost /= queries;
  path->rows = matches;
  set_costs(path, goal,
            pass / queries + cost_of_nanoseconds(kPrepareQuery) +
                rows * cost_of_conditions(root, goal.filters) + pairs * work.search_cost() +
                matches * cost_of_conditions(root, goal.quals));
}

Path* make_index_search_path(PlannerInfo* root, RelOptInfo* relation, RelOptInfo* scanned,
                             const SearchGoal& goal, SearchSettings settings, double loops) {
  IndexOptInfo* index = nullptr;
  for (int k = 0; enable_indexscan && k < list_length(scanned->indexlist); ++k) {
    IndexOptInfo* each = list_nth_node(IndexOptInfo, scanned->indexlist, k);
    if (is_timewarp_index(each) && (each->indpred == NIL || each->predOK) &&
        match_index_to_operand(without_rounding(goal.parts.a), 0, each) &&
        (index == nullptr || each->pages < index->pages)) {
      index = each;
    }
  }
  if (index == nullptr) return nullptr;
  Path* scan = &create_index_path(root, index, NIL, NIL, NIL, NIL, ForwardScanDirection, false,
                                  nullptr, 1, false)
                    ->path;

  // The fewer rows pass the conditions, the more must be fetched before the limit is low.
  const double entries = std::max(index->tuples, 1.0);
  const double kept =
      std::clamp(scanned->rows * filter_selectivity(root, relation, goal) / entries, 1e-9, 1.0);
  const double share = settings.shared_parameter >= 0 ? share_of_nearest(root, relation) : 1;
  const double wanted = goal.count != nullptr ? (2 * expected_count(root) + 10) * share / kept
                                              : expected_matches(root, goal, entries);
  const double fetched = std::min(wanted, entries);
  const Workload work(root, goal.parts);
  const Cost per_row =
      cpu_tuple_cost + scanned->baserestrictcost.per_tuple + cost_of_conditions(root, goal.filters);
  scan->rows = clamp_row_est(fetched * scanned->rows / entries);
  scan->startup_cost = 0;
  scan->total_cost = guided_scan_cost(root, index, work, fetched, loops) + fetched * per_row;

  settings.guides_index = true;
  settings.serves_blocks = false;
  Path* path = make_search_path(root, relation, scan, goal, settings);
  path->rows = clamp_row_est(fetched * kept);
  const Cost per_match =
      cost_of_conditions(root, goal.quals) + (goal.count != nullptr ? work.search_cost() : 0);
  set_costs(path, goal,
            scan->total_cost + cost_of_nanoseconds(kPrepareQuery) + path->rows * per_match);
  return path;
}

}  // namespace timewarp::pg
