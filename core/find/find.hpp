#pragma once

// core/find: subsequence search in a long series. It may include core/base, core/measures,
// core/query, core/bounds, core/exact and core/search.

#include "core/find/matches.hpp"
#include "core/find/uniform_scaling.hpp"
#include "core/measures/comparison.hpp"

// The spans of a long series that are nearest to a query. Each match is the best span that overlaps
// no better match. In the grid, the span is a and the query is b.
namespace timewarp::find {

// These refuse a comparison that the search does not cover. `search` names it in the message.
void require_windows_can_be_found(const Comparison& comparison, bool normalise);
void require_spans_can_be_found(const Comparison& comparison, const char* search);

// Spans as long as the query, or of the lengths that `stretch` allows; among equals, the earliest,
// and then the shortest. With `normalise`, the query and each window go through znorm first.
Matches find_windows(const Series& series, const Series& query, const Comparison& comparison,
                     bool normalise, Wanted wanted, Workspace& workspace, Stretch stretch = {});

// Spans of any length, with no radius; among equals, the one that ends first, then the shortest.
Matches find_spans(const Series& series, const Series& query, const Comparison& comparison,
                   Wanted wanted, Workspace& workspace);

}  // namespace timewarp::find
