#pragma once

// core/plot: draws alignments, samples and spans of series as SVG. It may include core/base and
// core/measures.

#include <memory_resource>
#include <string>

#include "core/measures/alignment.hpp"
#include "core/measures/grid.hpp"

namespace timewarp::plot {

// A standalone SVG of two series and their alignment, in ASCII and under 1 MB at any length.
std::pmr::string draw(const Grid& grid, const Alignment& alignment, Workspace& workspace);

}  // namespace timewarp::plot
