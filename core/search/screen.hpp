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

  // Each is true only if the distance is over the limit. The first takes one pass over a. The
  // second, for what the first leaves, makes envelopes on a's side too.
  bool rules_out_quickly(const Grid& grid, double limit, Workspace& workspace);
  bool rules_out_slowly(const Grid& grid, double limit, Workspace& workspace);

  bool rules_out(const Grid& grid, double limit, Workspace& workspace) {
    return rules_out_quickly(grid, limit, workspace) || rules_out_slowly(grid, limit, workspace);
  }

  // Of b, for a's length. Null if it would take much of the memory that the sweep may need.
  const Envelope* envelope(const Grid& grid, Workspace& workspace);

 private:
  Envelope envelope_;
  int64_t covered_length_ = 0;
  int64_t covered_radius_ = 0;
};

}  // namespace timewarp
