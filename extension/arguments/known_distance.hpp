#pragma once

#include <optional>

#include "core/measures/grid.hpp"
#include "extension/server/postgres.hpp"

namespace timewarp::pg {

// A distance that a plan node has computed for the row that it is returning. The query's own call
// is still made, with its checks and errors, and finds its answer here by the arguments' contents.
struct KnownDistance {
  Series a;
  Series b;
  const Comparison* comparison;
  double distance;
  bool was_used;

  // The last one to be offered. Its owner must withdraw it before what it points to goes.
  static KnownDistance* offered;

  void withdraw() const {
    if (offered == this) offered = nullptr;
  }
  // The series of an argument that is the very array of `a` or `b`, and so is valid.
  static std::optional<Series> series_at(Datum array);
  static std::optional<double> find(const Grid& grid);
};

}  // namespace timewarp::pg
