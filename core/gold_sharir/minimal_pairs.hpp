#pragma once

#include <cstdint>

#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/path_costs.hpp"

namespace timewarp::gold_sharir {

// The paper's M^LR, for a box no larger than kLargest: entry (v, w) is the cost of reaching w on R
// through v on L. The v of a column's minimum makes the "minimal pair" of w. Best paths need not
// cross (Lemma 4.1), so that v never falls as w grows: the matrix is Monge (Observation 4.2).
template <class Int, BoxShape kLargest = kLargestBox>
struct MongeMatrix {
  using Value = Int;
  static constexpr int kMostColumns = kLargest.r_size();

  [[nodiscard]] int rows() const { return shape.l_size(); }
  [[nodiscard]] int columns() const { return shape.r_size(); }
  [[nodiscard]] int first_row(int w) const { return shape.first_admissible(w); }
  [[nodiscard]] int last_row(int w) const { return shape.last_admissible(w); }
  [[nodiscard]] Int entry(int v, int w) {
    ++evaluated;
    return l_values[v] + costs[shape.pair(v, w)];
  }

  BoxShape shape;
  const Int* l_values;
  PathCosts<Int> costs;
  int64_t evaluated = 0;
};

}  // namespace timewarp::gold_sharir
