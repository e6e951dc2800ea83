#pragma once

#include <optional>

#include "extension/planner/distance_call.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

// What a query asks of a distance, in the forms that the plan nodes serve.
namespace timewarp::pg {

struct SearchSpec {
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

  // The series without its transforms. The server evaluates this, and the node applies the
  // transforms itself.
  [[nodiscard]] Node* series_base() const { return read_series_argument(parts.a).base; }
  // The other series, or a warp_query.
  [[nodiscard]] Node* query() const { return parts.b != nullptr ? parts.b : parts.query; }
  // The measure's numbers, the radius, the metric, the options and the cutoff.
  [[nodiscard]] List* settings() const;
  // The same, and the query without its transforms.
  [[nodiscard]] List* query_bases() const;

  // Makes `a` the argument that reads `searched`. False if `a` then reads other relations or none,
  // or if another argument reads `searched` too.
  bool orient(PlannerInfo* root, Relids searched);
};

// A distance by the method `auto`, or a _within call, whose arguments a node may evaluate. It has
// no cutoff yet.
std::optional<SearchSpec> read_distance(Node* expression);
bool mentions_distance(const void* expression);

// ORDER BY a distance with a LIMIT, or min() of one.
std::optional<SearchSpec> read_nearest(PlannerInfo* root);
// A guess at count + offset.
double expected_count(const PlannerInfo* root);

// The function and the arguments of a call or an operator. Anything else has InvalidOid.
std::pair<Oid, List*> read_call(Node* expression);

}  // namespace timewarp::pg
