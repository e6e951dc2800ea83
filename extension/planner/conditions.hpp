#pragma once

#include "extension/planner/search_spec.hpp"

// The server evaluates the conditions of a scan or a join one by one, and stops at the first that
// is false. People rely on that to guard a bad row, so a search keeps the order.
namespace timewarp::pg {

// Lists of RestrictInfo, in the server's order, without those that read no column.
struct SplitConditions {
  SearchSpec spec;
  // These come before any that compares the distance.
  List* before = NIL;
  // An unbroken run of those that compare it. Its upper limits make the spec's cutoff.
  List* on_distance = NIL;
  List* after = NIL;

  [[nodiscard]] List* from_distance() const { return list_concat_copy(on_distance, after); }
};

// Around the first distance with a cutoff that searches these relations, if there is one.
std::optional<SplitConditions> split_at_cutoff(PlannerInfo* root, const List* conditions,
                                               Relids searched);
// Around the distance of a search for the nearest rows, which is oriented. All are `before` unless
// that search may apply those from its distance on.
SplitConditions split_at_nearest(PlannerInfo* root, const List* conditions, Relids searched,
                                 const SearchSpec& nearest);

// Their expressions.
List* clauses_of(List* conditions);

}  // namespace timewarp::pg
