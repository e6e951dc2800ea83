#pragma once

// core/gold_sharir: DTW and GED in exact arithmetic, by Omer Gold and Micha Sharir's "Dynamic Time
// Warping and Geometric Edit Distance: Breaking the Quadratic Barrier". Sections, lemmas and
// equations in this folder are that paper's, and docs/internals/gold-sharir.md maps it to these
// files. It may include core/base and core/measures.

#include "core/base/counts.hpp"
#include "core/base/workspace.hpp"
#include "core/gold_sharir/partition.hpp"
#include "core/measures/alignment.hpp"
#include "core/measures/grid.hpp"

// `box_size` is the paper's g, kGrowingBoxes, or 0 for the default. Either series may be empty. A
// radius is refused, and so is any metric but l1, linf and polyhedral.
namespace timewarp::gold_sharir {

// Boxes that grow to fit the input.
inline constexpr int kGrowingBoxes = -1;

// The true optimum, rounded once.
double distance(const Grid& grid, int box_size, Workspace& workspace, Counts& counts,
                const Tuning& tuning = {});

// Each step's cost is exact and rounded once, as is their sum, the distance.
Alignment align(const Grid& grid, int box_size, Workspace& workspace, Counts& counts,
                const Tuning& tuning = {});

}  // namespace timewarp::gold_sharir
