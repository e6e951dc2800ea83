#pragma once

#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

// By the time that paths are made, a subquery in an expression has been planned. One that reads the
// current row has become a SubPlan. Any other is an InitPlan, which leaves a Param in its place and
// runs when that is first read. A column of a query further out is a Param too.
namespace timewarp::pg {

// Null unless the node is the Param of an InitPlan.
const SubPlan* initplan_behind(const PlannerInfo* root, const Node* node);
// Whether the node is a Param that stands for a column of a query further out.
bool is_outer_parameter(const PlannerInfo* root, const Node* node);
bool reads_outer_parameter(const PlannerInfo* root, const void* expression);
// The planner's state for the subquery. It may be null.
PlannerInfo* planned_level(const PlannerInfo* root, const SubPlan* plan);

}  // namespace timewarp::pg
