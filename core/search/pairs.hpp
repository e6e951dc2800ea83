#pragma once

#include <span>

#include "core/bounds/lane_job.hpp"

namespace timewarp {

struct SeriesPair {
  Series a;
  Series b;
};

// Exact distances with one pair a lane. A single pair in a narrow window is limited by the latency
// of each anti-diagonal; many pairs keep the processor busy. The results are identical.
class PairLanes {
 public:
  explicit PairLanes(Workspace& workspace) : workspace_(workspace) {}

  // Whether lanes can take pairs of this shape, and are quicker for them.
  static bool suits(const SeriesPair& pair, const Comparison& comparison);
  // The pairs must be valid, have one shape, and pass `suits`.
  PerLane<double> distances(std::span<const SeriesPair> batch, const Comparison& comparison);

 private:
  const double* lay_out(std::span<const SeriesPair> batch, Series SeriesPair::*side,
                        Buffer<double>& out);

  Workspace& workspace_;
  Buffer<float> narrow_;
  Buffer<double> rows_;
  Buffer<double> columns_;
  Buffer<double> scratch_;
};

}  // namespace timewarp
