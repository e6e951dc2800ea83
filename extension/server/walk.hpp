#pragma once

#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/nodeFuncs.h>
#include <nodes/primnodes.h>
#include <utils/lsyscache.h>
}

namespace timewarp::pg {

// Whether `test(node)` holds anywhere in an expression or a list of them. This may ereport.
template <class Test>
bool any_node(void* expression, Test test) {
  struct Walker {
    static bool visit(Node* node, void* test) {
      if (node == nullptr) return false;
#if PG_VERSION_NUM >= 160000
      const auto next = visit;
#else
      const auto next = reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(visit));
#endif
      return (*static_cast<Test*>(test))(node) || expression_tree_walker(node, next, test);
    }
  };
  return Walker::visit(static_cast<Node*>(expression), &test);
}

// Whether evaluating it can be an error. It may be null. A leakproof function raises none that
// depends on its arguments.
inline bool may_fail(void* expression) {
  return any_node(expression, [](Node* node) {
    if (IsA(node, OpExpr)) return !get_func_leakproof(get_opcode(castNode(OpExpr, node)->opno));
    return !IsA(node, List) && !IsA(node, Var) && !IsA(node, Const) && !IsA(node, Param) &&
           !IsA(node, RelabelType) && !IsA(node, BoolExpr) && !IsA(node, NullTest);
  });
}

// One that an outer row or a subquery sets.
inline bool is_executor_parameter(const Node* node) {
  return IsA(node, Param) && reinterpret_cast<const Param*>(node)->paramkind == PARAM_EXEC;
}

}  // namespace timewarp::pg
