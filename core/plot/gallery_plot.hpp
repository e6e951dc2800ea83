#pragma once

#include <memory_resource>
#include <string>

#include "core/plot/gallery.hpp"

namespace timewarp::plot {

// A standalone SVG in ASCII, under 1 MB, with a panel for each group. The gallery has a row.
std::pmr::string draw(const Gallery& gallery);

}  // namespace timewarp::plot
