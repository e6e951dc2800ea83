#pragma once

#include "core/bounds/bound.hpp"

namespace timewarp {

// The cascade's step for series that the inter-sequence sweep did not take: LB_Improved, and
// LB_Keogh with the envelope around the candidate. Each takes a few passes.
struct ImprovedBound {
  static constexpr const char* kName = "LB_Improved";
  static constexpr bool kTakesBoxes = false;

  static void raise(Batch& batch) {
    if (!batch.query.query().comparison.metric.has_boxes()) return;
    Workspace& workspace = batch.workspace;
    Envelope scratch(workspace);
    for (Candidate& each : batch.candidates) {
      const std::optional<Grid> grid = batch.query.bounding_grid(each.series);
      const Envelope* of_query = grid ? batch.query.envelope(*grid, workspace) : nullptr;
      if (of_query == nullptr) continue;
      if (is_separable(*grid) && !grid->comparison().paths.is_relaxed()) {
        each.bound = std::max(each.bound, improved_bound(*grid, *of_query, scratch, workspace));
        // After LB_Improved, the reverse LB_Keogh pays only where gaps cap the terms.
        if (each.bound > batch.threshold || !grid->measure().has_gaps()) continue;
      }
      const Grid transposed(grid->b(), grid->a(), grid->comparison().transposed());
      cover_columns(transposed, scratch, workspace);
      each.bound = std::max(each.bound, keogh_bound(transposed, scratch, workspace));
    }
  }
};

}  // namespace timewarp
