#pragma once

#include <memory_resource>
#include <string>

#include "core/plot/plot_sample.hpp"

namespace timewarp::plot {

// A standalone SVG in ASCII, under 1 MB, with a panel for each group. The sample must not be empty.
std::pmr::string draw(const PlotSample& sample);

}  // namespace timewarp::plot
