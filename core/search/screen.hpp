#pragma once

#include <cstdint>
#include <optional>

#include "core/measures/grid.hpp"
#include "core/search/bounds.hpp"

namespace timewarp {

// Runs the lower bounds on grids that share their b and their kind of measure, and keeps its
// envelope between them.
class Screen {
 public:
  explicit Screen(Workspace& home) : envelope_(home) {}

  // Call it when b changes.
  void forget() {
    covered_length_ = 0;
    sieve_ = {};
  }

  // The quick bound for the next a, if it has the last one's shape. As with any sieve, it need not
  // have been validated, and is valid if there is a bound.
  [[nodiscard]] std::optional<double> sift(const Series& a) const { return sieve_.bound(a); }
  // Whether that would be a bound under this comparison.
  [[nodiscard]] bool sifts_for(const Comparison& comparison) const;

  // A lower bound from one pass over a, or from less if that is over the limit.
  double quick_bound(const Grid& grid, double limit, Workspace& workspace);
  // For what the quick bound leaves: true only if the distance is over the limit. It makes
  // envelopes on a's side too.
  bool rules_out_slowly(const Grid& grid, double limit, Workspace& workspace);

  // Of b, for a's length. Null if it would take much of the memory that the sweep may need.
  const Envelope* envelope(const Grid& grid, Workspace& workspace);

 private:
  Envelope envelope_;
  int64_t covered_length_ = 0;
  int64_t covered_radius_ = 0;
  Sieve sieve_;
  // Only its plain numbers are read: what it points to may be gone.
  Comparison sifted_;
};

}  // namespace timewarp
