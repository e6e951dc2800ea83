#pragma once

#include <optional>

#include "core/measures/grid.hpp"
#include "extension/server/postgres.hpp"

namespace timewarp::pg {

// A distance that a plan node has already computed for the row that it is returning. The SQL
// statement still calls the distance function, with all its checks and errors. If the contents of
// the arguments match, that function returns this distance instead of computing it again.
struct KnownDistance {
  Series a;
  Series b;
  const Comparison* comparison;
  double distance;
  bool was_used;

  // The distance that a node offered most recently, or null. The node must call `withdraw` before
  // it frees the series or the comparison.
  static KnownDistance* offered;

  void withdraw() const {
    if (offered == this) offered = nullptr;
  }
  // If `array` is the same array in memory as the offered `a` or `b`, returns its series, which
  // needs no further validation.
  static std::optional<Series> series_at(Datum array);
  static std::optional<double> find(const Grid& grid);
};

}  // namespace timewarp::pg
