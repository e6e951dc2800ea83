#pragma once

#include <optional>

#include "extension/planner/distance_call.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

// What a query asks of a distance, in the forms that the plan nodes serve.
namespace timewarp::pg {

struct SearchGoal {
  // As it was written.
  Node* call = nullptr;
  // Once oriented, `a` is the series of the rows that are searched.
  DistanceCall parts = {};
  Node* cutoff = nullptr;
  // Only the count + offset nearest rows matter.
  Node* count = nullptr;
  Node* offset = nullptr;
  // Expressions, as in kPlanFilters and the plan's qual.
  List* filters = NIL;
  List* quals = NIL;

  // All but the series and the conditions.
  [[nodiscard]] List* query_expressions() const;
  // Takes the other's cutoff, if that is on the same distance.
  bool adopt_cutoff(PlannerInfo* root, const SearchGoal& other);
  // Whether they may be evaluated for a row that the query would never have come to.
  [[nodiscard]] bool has_safe_arguments() const;
  // Makes `a` the argument that reads `searched`. False unless nothing else of the goal reads that.
  bool orient(PlannerInfo* root, Relids searched);
  // For a member of an append relation. It is oriented as this is.
  [[nodiscard]] SearchGoal for_child(PlannerInfo* root, AppendRelInfo* child) const;
};

// A distance by the method `auto`, or a _within call, whose arguments may be evaluated once more.
std::optional<SearchGoal> read_distance(Node* expression);
// A condition that holds only within a cutoff.
std::optional<SearchGoal> read_cutoff(Node* clause);
// ORDER BY a distance with a LIMIT, or min() of one, if nothing else stands between that and the
// rows of FROM and WHERE.
std::optional<SearchGoal> read_nearest(PlannerInfo* root);
// A guess at count + offset.
double expected_count(PlannerInfo* root);

bool mentions_distance(Node* expression);
// Whether a node may evaluate it too, at a moment of its own.
bool can_repeat(void* expression);
// Whether a node may read rows before they are asked for, or read them once for many uses.
bool may_read_ahead(const PlannerInfo* root);
// Whether a query is being planned for DECLARE or PL/pgSQL's OPEN. Such a cursor may be moved
// backwards or be named by WHERE CURRENT OF, if its plan allows that, and our nodes do not.
bool plans_cursor(const PlannerInfo* root);

}  // namespace timewarp::pg
