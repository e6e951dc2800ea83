#pragma once

#include <cstdint>

#include "core/measures/grid.hpp"
#include "core/search/envelope.hpp"

namespace timewarp {

// Runs the lower bounds on grids that share their b and their kind of measure, and keeps its
// envelope between them.
class Screen {
 public:
  explicit Screen(Workspace& home) : envelope_(home) {}

  // Call it when b changes.
  void forget() { covered_length_ = 0; }

  // A lower bound from one pass over a, or from less if that is over the limit.
  double quick_bound(const Grid& grid, double limit, Workspace& workspace);
  // For what the quick bound leaves. It makes envelopes on a's side too.
  bool rules_out_slowly(const Grid& grid, double limit, Workspace& workspace);

  // True only if the distance is over the limit.
  bool rules_out(const Grid& grid, double limit, Workspace& workspace) {
    return quick_bound(grid, limit, workspace) > limit || rules_out_slowly(grid, limit, workspace);
  }

  // Of b, for a's length. Null if it would take much of the memory that the sweep may need.
  const Envelope* envelope(const Grid& grid, Workspace& workspace);

 private:
  Envelope envelope_;
  int64_t covered_length_ = 0;
  int64_t covered_radius_ = 0;
};

}  // namespace timewarp
