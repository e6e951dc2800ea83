#pragma once

#include <cstdint>

#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/path_costs.hpp"

namespace timewarp::gold_sharir {

// The paper's M^LR, of the cumulative costs of a box's admissible pairs. Its rows are L and its
// columns are R. Two paths that cross can swap their ends, so it is Monge, and the minimum of a
// column is that position's minimal pair. The shape is no larger than kLargest.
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
