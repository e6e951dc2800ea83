#pragma once

#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/nodeFuncs.h>
#include <nodes/primnodes.h>
#include <utils/lsyscache.h>
}

// Loops over the server's lists and expression trees.
namespace timewarp::pg {

// A List of pointers as a range, as in `for (Path* path : Items<Path>(paths))`. The list must not
// change meanwhile.
template <class T>
class Items {
 public:
  struct Iterator {
    const ListCell* cell;

    T* operator*() const { return static_cast<T*>(cell->ptr_value); }
    void operator++() { ++cell; }
    bool operator==(const Iterator&) const = default;
  };

  explicit Items(const List* list) : list_(list) {}

  [[nodiscard]] Iterator begin() const { return {list_ != NIL ? list_->elements : nullptr}; }
  [[nodiscard]] Iterator end() const { return {begin().cell + list_length(list_)}; }

  template <class Test>
  [[nodiscard]] bool any(Test test) const {
    for (T* item : *this) {
      if (test(item)) return true;
    }
    return false;
  }
  template <class Test>
  [[nodiscard]] bool all(Test test) const {
    return !any([&](T* item) { return !test(item); });
  }
  // A new list of the items that pass the test.
  template <class Test>
  [[nodiscard]] List* where(Test test) const {
    List* found = NIL;
    for (T* item : *this) {
      if (test(item)) found = lappend(found, item);
    }
    return found;
  }

 private:
  const List* list_;
};

// The equivalent of `(Node *) node` in the server's C code.
template <class T>
Node* as_node(const T* node) {
  return reinterpret_cast<Node*>(const_cast<T*>(node));
}

// Before version 16 the server declares a walker as `bool (*)()`. In C that leaves the parameters
// unspecified, but in C++ it means that there are none, so a cast is needed.
inline auto as_walker(bool (*walker)(Node*, void*)) {
#if PG_VERSION_NUM >= 160000
  return walker;
#else
  return reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(walker));
#endif
}

// Whether `test(child)` holds for one of the nodes right below this one. This may ereport.
template <class Test>
bool any_child(Node* node, Test test) {
  const auto visit = [](Node* child, void* erased) {
    return child != nullptr && (*static_cast<Test*>(erased))(child);
  };
  return expression_tree_walker(node, as_walker(visit), &test);
}

// The same for the clauses, the range table entries and the CTEs of a query.
template <class Test>
bool any_part(::Query* query, Test test) {
  const auto visit = [](Node* child, void* erased) {
    return child != nullptr && (*static_cast<Test*>(erased))(child);
  };
  return query_tree_walker(query, as_walker(visit), &test, QTW_EXAMINE_RTES_BEFORE);
}

// Whether `test(function)` holds for a function that this node itself calls. Its children are not
// visited.
template <class Test>
bool any_function(Node* node, Test test) {
  const auto visit = [](Oid function, void* erased) -> bool {
    return (*static_cast<Test*>(erased))(function);
  };
  return check_functions_in_node(node, visit, &test);
}

// Whether `test(node)` holds anywhere in an expression or a list of them. This may ereport.
template <class Test>
bool any_node(const void* expression, Test test) {
  struct Walker {
    static bool visit(Node* node, void* erased) {
      return node != nullptr && ((*static_cast<Test*>(erased))(node) ||
                                 expression_tree_walker(node, as_walker(visit), erased));
    }
  };
  return Walker::visit(static_cast<Node*>(const_cast<void*>(expression)), &test);
}

// Whether the node is a parameter that is set during execution, by an outer row or a subquery.
inline bool is_executor_parameter(const Node* node) {
  return IsA(node, Param) && reinterpret_cast<const Param*>(node)->paramkind == PARAM_EXEC;
}

}  // namespace timewarp::pg
