#include <array>

#include "extension/planner/allowed.hpp"
#include "extension/planner/node_paths.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <optimizer/clauses.h>
#include <optimizer/optimizer.h>
#include <optimizer/paramassign.h>
}

namespace timewarp::pg {
namespace {

struct NodePath {
  CustomPath custom;
  const CustomScanMethods* plan;
  List* expressions;
  List* quals;
  std::array<int, kPlanSettingCount> settings;
  std::array<List*, kPlanListCount> lists;
};

const NodePath* as_node_path(const Path* path);

// The inner side of the loop is planned next, and is given the same parameters for these columns.
List* nested_loop_parameters(PlannerInfo* root, const List* columns) {
  List* numbers = NIL;
  for (Var* column : Items<Var>(columns))
    numbers = lappend_int(numbers, replace_nestloop_param_var(root, column)->paramid);
  return numbers;
}

Plan* make_plan(PlannerInfo* root, RelOptInfo* relation, CustomPath* custom, List* target,
                List* /*clauses*/, List* children) {
  const NodePath* path = as_node_path(&custom->path);
  CustomScan* plan = makeNode(CustomScan);
  plan->scan.plan.targetlist = target;
  plan->scan.plan.qual = path->quals;
  // WHERE CURRENT OF and other extensions expect the scan of one table to name it.
  const bool is_table = IS_SIMPLE_REL(relation) && relation->rtekind == RTE_RELATION &&
                        !root->simple_rte_array[relation->relid]->inh;
  plan->scan.scanrelid = is_table ? relation->relid : 0;
  plan->flags = custom->flags;
  plan->methods = path->plan;
  plan->custom_plans = children;
  plan->custom_scan_tlist =
      static_cast<List*>(copyObjectImpl(static_cast<Plan*>(linitial(children))->targetlist));
  plan->custom_exprs = path->expressions;

  std::array<List*, kPlanListCount> lists = path->lists;
  for (const int each : path->settings)
    lists[kPlanSettings] = lappend_int(lists[kPlanSettings], each);
  if (path->plan == &kReadAheadPlan && lists[kPlanParameters] == NIL)
    lists[kPlanParameters] = nested_loop_parameters(root, path->expressions);
  for (List* each : lists) plan->custom_private = lappend(plan->custom_private, each);
  return &plan->scan.plan;
}

const CustomPathMethods kPathMethods{"timewarp", make_plan, nullptr};

const NodePath* as_node_path(const Path* path) {
  const auto* ours = reinterpret_cast<const NodePath*>(path);
  return IsA(path, CustomPath) && ours->custom.methods == &kPathMethods ? ours : nullptr;
}

// A node's child may return only plain columns, for three reasons. set_plan_references replaces any
// part of a node's expressions that the child returns, so a child that computed more could turn a
// cutoff into a column. It also rejects the row identity of an UPDATE, DELETE or MERGE in a scan
// above the partitions, and our nodes count as scans. And EXPLAIN cannot find the fields of an
// anonymous record through a custom scan.
bool returns_only_columns(const Path* path) {
  return Items<Node>(path->pathtarget->exprs).all([](Node* each) {
    const Var* column = IsA(each, Var) ? castNode(Var, each) : nullptr;
    if (exprType(each) == RECORDOID && (column == nullptr || column->varattno > 0)) return false;
    return column != nullptr ? column->varno != ROWID_VAR : IsA(each, PlaceHolderVar);
  });
}

bool returns_columns_of(const Path* path, const void* expressions) {
  return !any_node(expressions, [path](Node* node) {
    return IsA(node, Var) &&
           bms_is_member(static_cast<int>(castNode(Var, node)->varno), path->parent->relids) &&
           !list_member(path->pathtarget->exprs, node);
  });
}

NodePath* make_path(PlannerInfo* root, const CustomScanMethods& plan, Path* child,
                    List* expressions, const NodeSettings& settings) {
  if (child->param_info != nullptr || !returns_only_columns(child) ||
      !returns_columns_of(child, expressions))
    return nullptr;
  auto* path = static_cast<NodePath*>(palloc0(sizeof(NodePath)));
  Path& base = path->custom.path = *child;
  base.type = T_CustomPath;
  base.pathtype = T_CustomScan;
  base.parallel_aware = false;
  base.parallel_safe = base.parallel_safe && is_parallel_safe(root, as_node(expressions));
#if PG_VERSION_NUM >= 150000
  path->custom.flags = CUSTOMPATH_SUPPORT_PROJECTION;
#endif
  path->custom.custom_paths = lappend(NIL, child);
  path->custom.methods = &kPathMethods;
  path->plan = &plan;
  path->expressions = expressions;
  path->settings[kPlanReadsAhead] = static_cast<int>(settings.reads_ahead);
  path->settings[kPlanBlockUse] = static_cast<int>(settings.block_use);
  path->settings[kPlanEveryPairIsMet] = static_cast<int>(settings.every_pair_is_met);
  path->settings[kPlanQueryLevel] = settings.query_level;
  path->settings[kPlanMayStopEarly] = root->tuple_fraction > 0 ? 1 : 0;
  path->settings[kPlanSharesNearest] = settings.shares_nearest ? 1 : 0;
  path->lists[kPlanIndexedTables] = settings.indexed_tables;
  path->lists[kPlanIndexes] = settings.indexes;
  return path;
}

NodePath* make_path_for(PlannerInfo* root, const CustomScanMethods& plan, Path* child,
                        const SearchSpec& spec, const NodeSettings& settings) {
  const DistanceCall& parts = spec.parts;
  const SeriesArgument series = read_series_argument(parts.a);
  const SeriesArgument query = read_series_argument(spec.query());
  const std::array<void*, kPlanExpressionCount> given{
      spec.call,    series.base,   query.base,  parts.numbers[0], parts.numbers[1], parts.radius,
      parts.metric, parts.options, spec.cutoff, spec.count,       spec.offset,      spec.filters};
  List* expressions = NIL;
  for (void* each : given) expressions = lappend(expressions, each);
  NodePath* path = make_path(root, plan, child, expressions, settings);
  if (path == nullptr) return nullptr;
  path->settings[kPlanMeasure] = parts.measure;
  path->settings[kPlanIsSwapped] = parts.is_swapped ? 1 : 0;
  path->settings[kPlanArgumentsCannotFail] =
      cannot_fail(root, spec.query_bases(), Evaluated::kSubqueries) ? 1 : 0;
  path->lists[kPlanSeriesTransforms] = series.transforms;
  path->lists[kPlanQueryTransforms] = query.transforms;
  return path;
}

template <class Kind>
const Path* child_of(const Path* path) {
  return reinterpret_cast<const Kind*>(path)->subpath;
}

// A search with parameters is the inner side of a join, and serves that join's outer rows.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the plan
bool has_search_for_blocks(const Path* path) {
  switch (nodeTag(path)) {
    case T_ProjectionPath:
      return has_search_for_blocks(child_of<ProjectionPath>(path));
    case T_SortPath:
      return has_search_for_blocks(child_of<SortPath>(path));
    case T_LimitPath:
      return has_search_for_blocks(child_of<LimitPath>(path));
    case T_AggPath:
      return has_search_for_blocks(child_of<AggPath>(path));
    case T_SubqueryScanPath:
      return has_search_for_blocks(child_of<SubqueryScanPath>(path));
    case T_NestPath:
    case T_HashPath:
    case T_MergePath: {
      const auto* join = reinterpret_cast<const JoinPath*>(path);
      return has_search_for_blocks(join->outerjoinpath) ||
             has_search_for_blocks(join->innerjoinpath);
    }
    default:
      return serves_blocks(path) && path->param_info == nullptr;
  }
}

}  // namespace

Path* make_search_path(PlannerInfo* root, RelOptInfo* relation, Path* child, const SearchSpec& spec,
                       const NodeSettings& settings) {
  NodePath* search = make_path_for(root, kSearchPlan, child, spec, settings);
  if (search == nullptr) return nullptr;
  search->quals = spec.quals;
  Path* path = &search->custom.path;
  path->parent = relation;
  path->pathtarget = relation->reltarget;
  path->pathkeys = NIL;
  path->parallel_safe = path->parallel_safe && is_parallel_safe(root, as_node(spec.quals));
  return path;
}

Path* make_distances_path(PlannerInfo* root, Path* child, const SearchSpec& spec,
                          When reads_ahead) {
  NodePath* path = make_path_for(root, kDistancesPlan, child, spec, {.reads_ahead = reads_ahead});
  return path != nullptr ? &path->custom.path : nullptr;
}

Path* make_read_ahead_path(PlannerInfo* root, Path* child, List* columns, List* parameters,
                           const NodeSettings& settings) {
  const auto is_returned = [child](Node* column) {
    return IsA(column, Var) && list_member(child->pathtarget->exprs, column);
  };
  if (settings.reads_ahead == When::kNever || columns == NIL ||
      !Items<Node>(columns).all(is_returned))
    return nullptr;
  NodePath* path = make_path(root, kReadAheadPlan, child, columns, settings);
  if (path == nullptr) return nullptr;
  path->lists[kPlanParameters] = parameters;
  return &path->custom.path;
}

bool is_path_of(const Path* path, const CustomScanMethods& plan) {
  const NodePath* ours = as_node_path(path);
  return ours != nullptr && ours->plan == &plan;
}

const Path* without_nodes(const Path* path) {
  while (const NodePath* ours = as_node_path(path))
    path = static_cast<const Path*>(linitial(ours->custom.custom_paths));
  return path;
}

bool serves_blocks(const Path* path) {
  const NodePath* ours = as_node_path(path);
  return ours != nullptr && ours->settings[kPlanBlockUse] != static_cast<int>(BlockUse::kNever);
}

// It starts from the final paths, since add_path may have freed those that a lower relation lists.
bool can_serve_blocks(const PlannerInfo* subquery) {
  return subquery != nullptr &&
         Items<RelOptInfo>(subquery->upper_rels[UPPERREL_FINAL]).any([](const RelOptInfo* output) {
           return Items<Path>(output->pathlist).any(has_search_for_blocks);
         });
}

}  // namespace timewarp::pg
