#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "core/measures/measure.hpp"
#include "extension/server/postgres.hpp"

extern "C" {
#include <nodes/primnodes.h>
}

namespace timewarp::pg {

enum class Result : uint8_t { kDistance, kPath, kWithin };

// The parts of an expression that compares two series. Absent parts are null.
struct DistanceCall {
  Result result = Result::kDistance;
  Node* a = nullptr;
  Node* b = nullptr;
  // The measure's index in the registry, or -1 if unknown, and then the measure's own arguments.
  int measure = -1;
  Numbers<Node*> numbers = {};
  Node* max_distance = nullptr;
  Node* radius = nullptr;
  Node* metric = nullptr;
  Node* options = nullptr;
  Node* method = nullptr;
  // A warp_query that is not built by a call in this expression. It supplies everything but `a`.
  Node* query = nullptr;
  // An operator, rather than a function with the arguments a and b.
  bool is_operator = false;
  // Whether a and b have changed places since it was written. Some options tell them apart.
  bool is_swapped = false;

  void swap_series() {
    std::swap(a, b);
    is_swapped = !is_swapped;
  }

  // False if the method is known only at run time.
  [[nodiscard]] bool has_method(const char* name) const;
};

// Functions are recognised by their C code, so their schema does not matter, nor do other functions
// of the same name.
std::optional<DistanceCall> read_distance_call(Oid function, List* arguments);
std::optional<DistanceCall> read_distance_call(Node* expression);

// A series argument, split into our own transform functions and the expression that they wrap.
struct SeriesArgument {
  Node* base;
  // Each Transform as an integer, the innermost first.
  List* transforms;
};

SeriesArgument read_series_argument(Node* expression);

// The array of another number type that a series is rounded from, or the expression itself.
Node* without_rounding(Node* expression);

// Null for a function of the server's own.
PGFunction code_of(Oid function);

// Null unless the expression is a constant other than NULL.
Const* as_constant(Node* expression);

}  // namespace timewarp::pg
