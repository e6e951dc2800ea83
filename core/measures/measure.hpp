#pragma once

#include <cstdint>
#include <span>

namespace timewarp {

// A measure is a shortest path through a grid whose cell (i, j) pairs point i of a with point j of
// b. This describes the edges that enter a cell whose points are d apart:
//
//   diagonal          diagonal_weight * d
//   along one series  side_cost + side_slope . (the point stepped onto), plus d if it pairs too
//
// Every algorithm is written over this description.
struct Measure {
  // True for a coupling, where each cell on the path is a pair and the path starts at (1, 1).
  // False for a matching, where a side step leaves a point out and the path starts at (0, 0).
  bool side_steps_pair = true;
  // Couplings only.
  double diagonal_weight = 1;
  double side_cost = 0;
  // Empty, or one weight a coordinate. Matchings only.
  std::span<const double> side_slope = {};

  [[nodiscard]] bool is_plain_coupling() const {
    return side_steps_pair && side_cost == 0 && diagonal_weight == 1;
  }
  [[nodiscard]] double side_cost_at(const float* point) const {
    if (side_slope.empty()) return side_cost;
    double dot = 0;
    for (const double weight : side_slope) dot += weight * double{*point++};
    return side_cost + dot;
  }
};

}  // namespace timewarp
