#pragma once

#include <cstdint>
#include <memory_resource>
#include <span>
#include <string>

#include "core/base/series.hpp"

namespace timewarp::plot {

// Some points of a series. Both ends count, from 0.
struct Span {
  int64_t first;
  int64_t last;
};

// A standalone SVG in ASCII, under 1 MB: the whole series with the spans marked and numbered, and a
// close-up of each of the first eight. Each span lies in the series and holds a point.
std::pmr::string draw(const Series& series, std::span<const Span> spans, Workspace& workspace);

}  // namespace timewarp::plot
