#include "extension/planner/scan_paths.hpp"

#include "extension/planner/allowed.hpp"
#include "extension/planner/conditions.hpp"
#include "extension/planner/final_rows.hpp"
#include "extension/planner/search_paths.hpp"
#include "extension/planner/subqueries.hpp"
#include "extension/planner/table_scans.hpp"
#include "extension/server/walk.hpp"

extern "C" {
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
}

namespace timewarp::pg {
namespace {

// Such an index has computed every distance already.
bool has_index_on_distance(const RelOptInfo* relation, const SearchSpec& spec) {
  return Items<IndexOptInfo>(relation->indexlist).any([&](IndexOptInfo* index) {
    return (index->indpred == NIL || index->predOK) && match_index_to_operand(spec.call, 0, index);
  });
}

// Whether some of the rows can come in order at little cost: from another kind of index, from a
// subquery, or from a foreign server, which does its own searching.
bool has_order_of_its_own(const PlannerInfo* root, const RelOptInfo* relation) {
  return Items<Path>(members_of(cheapest_of(relation->pathlist))).any([root](const Path* member) {
    return member->parent->fdwroutine != nullptr ||
           Items<Path>(member->parent->pathlist).any([root](const Path* path) {
             return gives_order(root, path) && !scans_timewarp_index(path) &&
                    without_nodes(path)->pathtype != T_CustomScan;
           });
  });
}

// Whether the condition prunes the scan to one partition for each outer row. That beats one pass
// over all partitions for many outer rows.
bool picks_partition(const RelOptInfo* relation, const RestrictInfo* condition) {
  if (relation->partexprs == nullptr || condition->mergeopfamilies == NIL) return false;
  return Items<Node>(read_call(as_node(condition->clause)).second).any([relation](Node* operand) {
    return list_member(relation->partexprs[0], operand);
  });
}

// One pass can serve many outer rows only if the scan itself does not refer to the outer row. So
// the search takes over the conditions that do, and later conditions too where the order could
// matter. It takes none if an index or partition pruning can use them.
List* filters_for_blocks(const PlannerInfo* root, const RelOptInfo* relation, const List* before) {
  List* filters = NIL;
  bool all_are_harmless = true;
  for (RestrictInfo* each : Items<RestrictInfo>(before)) {
    const bool is_correlated = reads_outer_parameter(root, each->clause);
    // A condition that stays in the scan runs ahead of the filters, which then cannot guard it.
    if (!is_correlated &&
        (filters == NIL ||
         (all_are_harmless && cannot_fail(root, each->clause, Evaluated::kNothing))))
      continue;
    if (!allows_lifting(root, relation, each) || !allows_filter(each->clause) ||
        (is_correlated && picks_partition(relation, each)))
      return NIL;
    filters = lappend(filters, each);
    all_are_harmless = all_are_harmless && cannot_fail(root, each->clause, Evaluated::kFirstRow);
  }
  return filters;
}

// Either path is null if it cannot be made.
using Searches = Scans;

// The search takes over the conditions from its distance on.
Searches make_searches(PlannerInfo* root, RelOptInfo* relation, const SplitConditions& split) {
  SearchSpec spec = split.spec;
  List* lifted = split.from_distance();
  spec.quals = clauses_of(lifted);
  std::optional<Scans> scans = lifted != NIL ? scans_without(root, relation, lifted)
                                             : Scans{cheapest_of(relation->pathlist),
                                                     cheapest_of(relation->partial_pathlist)};
  if (!scans) return {};

  SearchUse use{.read_to_end = is_read_to_end(root, relation, NIL),
                .query_level = static_cast<int>(root->query_level),
                .owns_scan = spec.count != nullptr};
  if (!IS_OTHER_REL(relation) && reads_outer_parameter(root, spec.query_bases())) {
    const bool is_sequential = Items<Path>(members_of(scans->whole)).all([](const Path* member) {
      return member->pathtype == T_SeqScan;
    });
    List* filters = is_sequential ? filters_for_blocks(root, relation, split.before) : NIL;
    SearchSpec filtered = spec;
    filtered.filters = clauses_of(filters);
    use.block_use = allows_blocks(root, filtered, is_always_run(root, relation));
    if (filters != NIL && use.block_use != BlockUse::kNever) {
      const std::optional<Scans> unfiltered =
          scans_without(root, relation, list_concat_copy(filters, lifted));
      if (unfiltered) std::tie(scans, spec) = std::pair(unfiltered, filtered);
      if (!unfiltered) use.block_use = BlockUse::kNever;
    }
  }
  return {cheapest_search(root, relation, scans->whole, spec, use),
          scans->partial != nullptr ? partial_search(root, relation, scans->partial, spec, use)
                                    : nullptr};
}

void add_searches(const PlannerInfo* root, RelOptInfo* relation, const Searches& searches) {
  hide_partitions(root, relation);
  add_path(relation, searches.whole);
  if (searches.partial != nullptr) add_partial_path(relation, searches.partial);
}

void add_cutoff_paths(PlannerInfo* root, RelOptInfo* relation) {
  if (!mentions_distance(clauses_of(relation->baserestrictinfo))) return;
  const std::optional<SplitConditions> split =
      split_at_cutoff(root, relation->baserestrictinfo, relation->relids);
  if (!split || has_index_on_distance(relation, split->spec)) return;
  // Each partition has a search of its own already, which suits any kind of Append.
  if (root->simple_rte_array[relation->relid]->inh &&
      (IS_OTHER_REL(relation) || !reads_outer_parameter(root, split->spec.query_bases())))
    return;
  const Searches searches = make_searches(root, relation, *split);
  if (searches.whole == nullptr) return;
  // All paths of a relation must have the relation's row estimate.
  searches.whole->rows = relation->rows;
  // An index condition does the same work, but only for whichever cutoff was written first.
  if (scans_timewarp_index(searches.whole)) {
    relation->pathlist = Items<Path>(relation->pathlist).where([](const Path* path) {
      return path->param_info != nullptr || path->pathkeys != NIL || !scans_timewarp_index(path);
    });
  }
  add_searches(root, relation, searches);
}

// Replaces the relation's other paths. They leave every distance to be computed later, which their
// costs do not show.
void use_nearest_paths(PlannerInfo* root, RelOptInfo* relation, const SearchSpec& nearest) {
  const SplitConditions split =
      split_at_nearest(root, relation->baserestrictinfo, relation->relids, nearest);
  Searches searches = split.on_distance != NIL ? make_searches(root, relation, split) : Searches{};
  if (searches.whole == nullptr) {
    add_cutoff_paths(root, relation);
    searches =
        make_searches(root, relation, {nearest, split.on_distance == NIL ? split.before : NIL});
  }
  if (searches.whole == nullptr) return;
  relation->pathlist = relation->partial_pathlist = NIL;
  add_searches(root, relation, searches);
}

}  // namespace

void add_scan_paths(PlannerInfo* root, RelOptInfo* relation) {
  if (cheapest_of(relation->pathlist) == nullptr || !allows_nodes_on(root, relation)) return;
  const bool is_all = bms_membership(root->all_baserels) == BMS_SINGLETON;
  std::optional<SearchSpec> nearest = is_all ? read_nearest(root) : std::nullopt;
  if (nearest && !nearest->orient(root, root->all_baserels)) nearest.reset();
  if (nearest && !IS_OTHER_REL(relation) && !has_order_of_its_own(root, relation))
    return use_nearest_paths(root, relation, *nearest);
  add_cutoff_paths(root, relation);
  if (is_all && !nearest && !root->simple_rte_array[relation->relid]->inh)
    work_ahead_of_output(root, relation);
}

}  // namespace timewarp::pg
