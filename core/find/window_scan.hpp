#pragma once

#include "core/find/subsequences.hpp"

namespace timewarp::find {

// The windows of one length that start from `first` up to `end`.
struct WindowRange {
  int64_t first;
  int64_t end;
  int64_t length;
  // No window of the whole search is longer.
  int64_t longest;
};

struct ScannedWindows {
  // Every window that may be a match, with its distance or a lower bound.
  CandidateQueue queue;
  // No match of any length is further than this.
  double threshold;
};

// One pass over the windows. `progress` is the share of the whole search that is done before it,
// and after it.
ScannedWindows scan_windows(Subsequences& windows, WindowRange range, Wanted wanted,
                            std::pair<double, double> progress, Workspace& workspace);

}  // namespace timewarp::find
