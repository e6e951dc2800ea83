#pragma once

#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/nodeFuncs.h>
#include <nodes/primnodes.h>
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

// One that an outer row or a subquery sets.
inline bool is_executor_parameter(const Node* node) {
  return IsA(node, Param) && reinterpret_cast<const Param*>(node)->paramkind == PARAM_EXEC;
}

}  // namespace timewarp::pg
