#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/diagonal_values.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/part_crosser.hpp"

namespace timewarp::gold_sharir {

// Long series of reals need 128 bits only because their paths are long. After subtracting the least
// value on its L, a part of the grid still fits in 64 bits, which is several times quicker.
class NarrowCrosser {
 public:
  // Whether parts of the usual size will fit, if no edge weighs more than this.
  static bool suits(Int128 edge_bound) { return edge_bound <= kMostValue / 2048; }

  NarrowCrosser(const ExactGrid<Int128>& grid, Int128 edge_bound, const Partition& partition,
                Tally& tally, Workspace& workspace)
      : grid_(grid, workspace),
        edge_bound_(edge_bound),
        workspace_(workspace),
        crosser_(grid_, partition, tally, workspace),
        values_(workspace) {}

  // As PartCrosser::cross. Returns false, with nothing changed, if the part needs over 64 bits.
  bool cross(Crossing crossing, const Region& part, Int128* l) {
    Int128 least = l[0];
    Int128 greatest = l[0];
    for_each_index<Int128>(-part.rows, part.columns, workspace_, [&](int64_t d) {
      least = std::min(least, l[d]);
      greatest = std::max(greatest, l[d]);
    });
    const int64_t size = part.rows + part.columns;
    if (greatest - least + edge_bound_ * (size + 4 * kMaxBoxSize) > kMostValue) return false;
    int64_t* const narrow = values_.reserve(size + 1) + part.rows;
    for_each_index<Int128>(-part.rows, part.columns, workspace_,
                           [=](int64_t d) { narrow[d] = static_cast<int64_t>(l[d] - least); });
    crosser_.cross(crossing, part, narrow);
    for_each_index<Int128>(1 - part.rows, part.columns - 1, workspace_,
                           [=](int64_t d) { l[d] = least + narrow[d]; });
    return true;
  }

 private:
  static constexpr int64_t kMostValue = INT64_MAX >> kSlidingMinimaBits;

  ExactGrid<int64_t> grid_;
  Int128 edge_bound_;
  Workspace& workspace_;
  PartCrosser<int64_t> crosser_;
  Integers<int64_t> values_;
};

}  // namespace timewarp::gold_sharir
