#include "extension/planner/subqueries.hpp"

#include "extension/server/walk.hpp"

namespace timewarp::pg {

// A condition that is pushed down into a subquery brings the Params of the level above with it.
const SubPlan* initplan_behind(const PlannerInfo* root, const Node* node) {
  if (!is_executor_parameter(node)) return nullptr;
  const int number = reinterpret_cast<const Param*>(node)->paramid;
  for (; root != nullptr; root = root->parent_root) {
    for (const SubPlan* plan : Items<SubPlan>(root->init_plans)) {
      if (list_member_int(plan->setParam, number)) return plan;
    }
  }
  return nullptr;
}

bool is_outer_parameter(const PlannerInfo* root, const Node* node) {
  return is_executor_parameter(node) && initplan_behind(root, node) == nullptr;
}

bool reads_outer_parameter(const PlannerInfo* root, const void* expression) {
  return any_node(expression, [root](Node* node) { return is_outer_parameter(root, node); });
}

PlannerInfo* planned_level(const PlannerInfo* root, const SubPlan* plan) {
  return static_cast<PlannerInfo*>(list_nth(root->glob->subroots, plan->plan_id - 1));
}

}  // namespace timewarp::pg
