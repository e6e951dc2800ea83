#pragma once

#include <cstdint>
#include <optional>

#include "core/bounds/keogh.hpp"

namespace timewarp {

// Runs the bounds for one pair that the measure allows, the cheapest first, on grids that share
// their b. It keeps b's envelope between them.
class Cascade {
 public:
  explicit Cascade(Workspace& home) : envelope_(home) {}

  // Call it when b changes.
  void forget() {
    covered_ = {};
    keogh_ = {};
  }

  // The quick bound for the next a, if it has the last one's shape and the comparison is the same.
  // It need not have been validated, and is valid if there is a bound.
  [[nodiscard]] std::optional<double> repeat(const Series& a) const { return keogh_.bound(a); }
  [[nodiscard]] bool last_was(const Comparison& comparison) const;

  // A lower bound from one pass over a, or from less if that is over the threshold.
  double quick_bound(const Grid& given, double threshold, Workspace& workspace);
  // For what the quick bound leaves: true only if the distance is over the threshold. It makes
  // envelopes on a's side too.
  bool rules_out_slowly(const Grid& given, double threshold, Workspace& workspace);

 private:
  // False if it would take much of the memory that the sweep may need.
  bool make_envelope(const Grid& grid, Workspace& workspace);

  Envelope envelope_;
  Window covered_;
  PreparedKeogh keogh_;
  // Only its plain numbers are read: what it points to may be gone.
  Comparison last_;
};

}  // namespace timewarp
