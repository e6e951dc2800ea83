#include "extension/planner/final_rows.hpp"

#include "extension/planner/allowed.hpp"
#include "extension/planner/node_paths.hpp"
#include "extension/planner/subqueries.hpp"
#include "extension/planner/table_scans.hpp"
#include "extension/planner/workload.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <optimizer/optimizer.h>
}

namespace timewarp::pg {
namespace {

// Fewer distances than this do not fill the SIMD lanes for long enough to matter.
constexpr double kFewestDistances = 64;

// Replaces each path by what `wrap` makes of it, unless that is null. The cost stays, so the choice
// among them stays the server's, however often a join's hook is called. And add_path cannot free a
// path that is wrapped, since it is no longer in the list.
template <class Wrap>
void wrap_paths(RelOptInfo* relation, const CustomScanMethods& plan, Wrap wrap) {
  for (List* paths : {relation->pathlist, relation->partial_pathlist}) {
    for (int k = 0; k < list_length(paths); ++k) {
      auto* path = static_cast<Path*>(list_nth(paths, k));
      Path* wrapped = is_path_of(path, plan) ? nullptr : wrap(path);
      if (wrapped != nullptr && wrapped->parallel_safe == path->parallel_safe)
        list_nth_cell(paths, k)->ptr_value = wrapped;
    }
  }
}

// The call may be inside a CASE, so its arguments must be harmless for any row. The node evaluates
// every argument but the two series only once, so those may read no column.
bool suits_lanes(PlannerInfo* root, const SearchSpec& spec) {
  List* read_once = spec.settings();
  if (spec.parts.query != nullptr) read_once = lappend(read_once, spec.parts.query);
  List* all = lappend(lappend(spec.settings(), spec.parts.a), spec.query());
  if (spec.parts.result != Result::kDistance || !contain_var_clause(spec.call) ||
      contain_var_clause(as_node(read_once)) || !cannot_fail(root, all, Evaluated::kSubqueries))
    return false;
  const Workload work(root, spec.parts);
  return work.fetches == 0 && work.coordinates == 1 && work.cells >= 256 &&
         work.cells <= 256 * work.longer;
}

// The first distance in the output that gains from being computed with one pair per SIMD lane.
std::optional<SearchSpec> distance_for_lanes(PlannerInfo* root, const RelOptInfo* relation) {
  std::optional<SearchSpec> found;
  any_node(root->processed_tlist, [&](Node* node) {
    if (!read_distance(node)) return false;
    found = read_distance(translated(root, relation, node));
    if (!found) return false;
    // The node prepares the second series only once if it reads no column.
    if (found->parts.b != nullptr && !contain_var_clause(found->parts.a))
      found->parts.swap_series();
    if (!suits_lanes(root, *found)) found.reset();
    return found.has_value();
  });
  return found;
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the expression
bool always_evaluates(Node* expression, const SubPlan* part) {
  return expression == as_node(part) ||
         (evaluates_all_arguments(expression) &&
          // NOLINTNEXTLINE(misc-no-recursion)
          any_child(expression, [part](Node* child) { return always_evaluates(child, part); }));
}

void read_ahead_for(PlannerInfo* root, RelOptInfo* relation, const SubPlan* subquery) {
  const ::Query* parse = root->parse;
  const bool runs_for_every_row = parse->groupClause == NIL && !parse->hasWindowFuncs &&
                                  !parse->hasTargetSRFs && !root->hasHavingQual &&
                                  parse->limitCount == nullptr && parse->distinctClause == NIL &&
                                  always_evaluates(as_node(root->processed_tlist), subquery);
  List* columns = castNode(List, translated(root, relation, subquery->args));
  wrap_paths(relation, kReadAheadPlan, [&](Path* path) {
    const When read_to_end = is_read_to_end(root, relation, path->pathkeys);
    return make_read_ahead_path(
        root, path, columns, subquery->parParam,
        {.reads_ahead = allows_reading_ahead(root, path, read_to_end),
         .every_pair_is_met = runs_for_every_row ? read_to_end : When::kNever,
         .query_level = static_cast<int>(root->query_level) + 1});
  });
}

void compute_in_lanes(PlannerInfo* root, RelOptInfo* relation, const SearchSpec& spec) {
  wrap_paths(relation, kDistancesPlan, [&](Path* path) -> Path* {
    const When reads_ahead =
        allows_reading_ahead(root, path, is_read_to_end(root, relation, path->pathkeys));
    // An ordered index scan should not be asked for more rows than are needed.
    if (reads_ahead == When::kNever || gives_order(root, path)) return nullptr;
    return make_distances_path(root, path, spec, reads_ahead);
  });
}

// A join returns all matches of one outer row together.
bool reads_only_outer_side(PlannerInfo* root, const Path* path, Node* expression) {
  return (IsA(path, NestPath) || IsA(path, HashPath) || IsA(path, MergePath)) &&
         bms_is_subset(pull_varnos(root, expression),
                       reinterpret_cast<const JoinPath*>(path)->outerjoinpath->parent->relids);
}

}  // namespace

bool gives_order(const PlannerInfo* root, const Path* path) {
  return root->sort_pathkeys != NIL && path->pathkeys != NIL &&
         linitial(path->pathkeys) == linitial(root->sort_pathkeys);
}

void drop_far_rows(PlannerInfo* root, RelOptInfo* join, SearchSpec nearest) {
  if (contain_var_clause(as_node(nearest.settings()))) return;
  // Each change of query costs an envelope, so the query is the series with fewer rows. In a
  // self-join it is that of the outer side.
  const auto rows_of = [root](Node* series) {
    double rows = 0;
    Relids tables = bms_intersect(pull_varnos(root, series), root->all_baserels);
    for (int each = -1; (each = bms_next_member(tables, each)) >= 0;)
      rows += root->simple_rel_array[each]->rows;
    return rows;
  };
  DistanceCall& parts = nearest.parts;
  if (parts.b != nullptr && rows_of(parts.b) > rows_of(parts.a)) parts.swap_series();
  const bool is_tied = parts.b != nullptr && rows_of(parts.b) == rows_of(parts.a);
  // The node evaluates the query series for each row that it reads ahead, so it reads ahead only
  // under a Sort or an aggregate.
  const NodeSettings settings{.reads_ahead = is_read_to_end(root, join, NIL)};
  wrap_paths(join, kSearchPlan, [&](Path* path) {
    SearchSpec spec = nearest;
    if (is_tied && reads_only_outer_side(root, path, parts.a)) spec.parts.swap_series();
    return gives_order(root, path) ? nullptr : make_search_path(root, join, path, spec, settings);
  });
}

void work_ahead_of_output(PlannerInfo* root, RelOptInfo* relation) {
  if (root->parse->commandType != CMD_SELECT || root->parse->groupingSets != NIL) return;
  if (const SubPlan* subquery = subquery_for_blocks(root))
    return read_ahead_for(root, relation, subquery);
  if (relation->rows < kFewestDistances) return;
  if (const std::optional<SearchSpec> spec = distance_for_lanes(root, relation))
    compute_in_lanes(root, relation, *spec);
}

const SubPlan* subquery_for_blocks(const PlannerInfo* root) {
  const SubPlan* found = nullptr;
  any_node(root->processed_tlist, [&](Node* node) {
    if (IsA(node, SubPlan) && can_serve_blocks(planned_level(root, castNode(SubPlan, node))))
      found = castNode(SubPlan, node);
    return found != nullptr;
  });
  return found;
}

}  // namespace timewarp::pg
