#pragma once

#include "core/base/workspace.hpp"
#include "core/gold_sharir/backward_tracing.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/gold_sharir.hpp"
#include "core/gold_sharir/growing_boxes.hpp"
#include "core/gold_sharir/growing_tracing.hpp"
#include "core/gold_sharir/real_ram.hpp"
#include "core/gold_sharir/tiles.hpp"
#include "core/measures/alignment.hpp"

namespace timewarp::gold_sharir {

struct Problem {
  const Grid& grid;
  // The paper's g, or kGrowingBoxes.
  int box_size;
  Tuning tuning;
  Scale scale;
  bool wants_steps;
};

// The whole algorithm of Sections 4 and 5, in integers that hold the scale's bits.
template <class Int>
Alignment solve(const Problem& problem, Tally& tally, Workspace& workspace) {
  const ExactGrid<Int> grid(problem.grid, problem.scale, workspace);
  const Region whole = Region::whole(problem.grid);
  tally.area_expected = std::max<int64_t>(whole.area() * (problem.wants_steps ? 2 : 1), 1);
  // A grid that is all boundary has no boxes of any size.
  if (problem.box_size == kGrowingBoxes || whole.area() == 0) {
    if (problem.wants_steps) {
      return GrowingTracer<Int>(grid, problem.tuning, tally, workspace).align();
    }
    GrowingBoxes<Int> boxes(grid, problem.tuning, tally, workspace);
    boxes.cross(whole);
    return {grid.round(boxes.diagonals().last_value()), {}};
  }
  const Boxes boxes(whole, problem.box_size);
  if (problem.wants_steps) return BackwardTracer<Int>(grid, boxes, tally, workspace).align();
  TileRunner<Int> runner(grid, boxes, DiagonalValues<Int>(grid, workspace), tally, workspace);
  runner.cross(boxes.whole());
  return {grid.round(runner.boundaries().last_value()), {}};
}

// Defined in multiprecision.cpp, so that only one file compiles Boost.
template <int kBits>
Alignment solve_in_multiprecision(const Problem& problem, Tally& tally, Workspace& workspace);

// Wide enough for any two float4 series, under options of ordinary size.
inline constexpr int kMiddlingBits = 512;

}  // namespace timewarp::gold_sharir
