#pragma once

#include "core/base/series.hpp"
#include "core/find/matches.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp::find {

// The spans as long as the query that are nearest to it under DTW. Each is the best that overlaps
// none before it; among equals, the earliest. With `normalise`, the query and each window go
// through znorm first.
Matches find_windows(const Series& series, const Series& query, const Comparison& comparison,
                     bool normalise, Wanted wanted, Workspace& workspace);

}  // namespace timewarp::find
