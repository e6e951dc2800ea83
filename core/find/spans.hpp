#pragma once

#include "core/base/series.hpp"
#include "core/find/matches.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp::find {

// The spans of any length that are nearest to the query under DTW with no radius. Each is the best
// that overlaps none before it; among equals, the one that ends first, then the shortest.
Matches find_spans(const Series& series, const Series& query, const Comparison& comparison,
                   Wanted wanted, Workspace& workspace);

}  // namespace timewarp::find
