#pragma once

#include <span>

#include "core/bounds/lane_job.hpp"

namespace timewarp {

struct SeriesPair {
  Series a;
  Series b;
};

// Exact distances with one pair a lane. Alone, a pair in a narrow window waits for each
// anti-diagonal; side by side, pairs keep the processor busy. The bits are the same.
class PairLanes {
 public:
  explicit PairLanes(Workspace& workspace) : workspace_(workspace) {}

  // Whether pairs of this shape gain by it.
  static bool suits(const SeriesPair& pair, const Comparison& comparison);
  // The pairs are valid, have one shape, and suit.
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
