#pragma once

#include "extension/planner/search_spec.hpp"

// The server evaluates the conditions of a scan or a join one by one, and stops at the first that
// is false. People rely on that to guard a bad row, so a search keeps the order.
namespace timewarp::pg {

// Lists of RestrictInfo, in the server's order, without those that read no column.
struct SplitConditions {
  SearchSpec spec;
  // The conditions before the first one that tests the distance.
  List* before = NIL;
  // Consecutive conditions that test the distance. Their upper bounds make the spec's cutoff.
  List* on_distance = NIL;
  List* after = NIL;

  [[nodiscard]] List* from_distance() const { return list_concat_copy(on_distance, after); }
};

// Splits the conditions around the first distance that has a cutoff and searches these relations,
// if there is one.
std::optional<SplitConditions> split_at_cutoff(PlannerInfo* root, const List* conditions,
                                               Relids searched);
// Splits the conditions around the distance of `nearest`, which must already be oriented. All of
// them go into `before` unless the search may itself apply those from its distance onward.
SplitConditions split_at_nearest(PlannerInfo* root, const List* conditions, Relids searched,
                                 const SearchSpec& nearest);

// Their expressions.
List* clauses_of(List* conditions);

}  // namespace timewarp::pg
