#pragma once

#include "core/base/workspace.hpp"
#include "core/gold_sharir/backward_tracing.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/real_ram.hpp"
#include "core/gold_sharir/tiles.hpp"
#include "core/measures/alignment.hpp"

namespace timewarp::gold_sharir {

struct Problem {
  const Grid& grid;
  int box_size;
  Scale scale;
  bool wants_steps;
};

// The whole algorithm of Sections 4 and 5, in integers that hold the scale's bits.
template <class Int>
Alignment solve(const Problem& problem, Tally& tally, Workspace& workspace) {
  const ExactGrid<Int> grid(problem.grid, problem.scale, workspace);
  const Boxes boxes(problem.grid, problem.box_size);
  if (problem.wants_steps) return BackwardTracer<Int>(grid, boxes, tally, workspace).align();
  TileRunner<Int> runner(grid, boxes, boxes.whole().box_count(), tally, workspace);
  runner.cross(boxes.whole());
  return {grid.round(runner.boundaries().last_value()), {}};
}

// Defined apart, so that one file alone reads Boost.
template <int kBits>
Alignment solve_in_multiprecision(const Problem& problem, Tally& tally, Workspace& workspace);

// Holds any two series of reals, under options of ordinary size.
inline constexpr int kMiddlingBits = 512;

}  // namespace timewarp::gold_sharir
