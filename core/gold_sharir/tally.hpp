#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/workspace.hpp"

namespace timewarp::gold_sharir {

// Statistics of one call. Work that is repeated is counted each time.
struct Tally {
  // The largest side of the fixed boxes.
  int box_size = 2;
  int64_t boxes = 0;
  int64_t constant_boxes = 0;
  int64_t one_sign_boxes = 0;
  int64_t gap_boxes = 0;
  int64_t single_cells = 0;
  int64_t cells = 0;
  int64_t signatures = 0;
  int64_t coordinates = 0;
  int64_t sort_comparisons = 0;
  int64_t path_costs = 0;
  int64_t monge_entries = 0;

  // Cells of the grid, whether computed or stepped over.
  int64_t area_crossed = 0;
  int64_t area_expected = 1;

  void report_progress(Workspace& workspace) const {
    const double share = static_cast<double>(area_crossed) / static_cast<double>(area_expected);
    workspace.report_progress("crossing boxes", std::min(share, 1.0));
  }
};

}  // namespace timewarp::gold_sharir
