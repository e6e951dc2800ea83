#pragma once

#include <span>

#include "core/search/pair_kernels.hpp"

namespace timewarp {

struct SeriesPair {
  Series a;
  Series b;
};

// Exact distances with one pair a lane. A single pair in a narrow window is limited by the latency
// of each anti-diagonal; many pairs keep the processor busy. The results are identical.
class PairLanes {
 public:
  // For fewer pairs, single sweeps are quicker.
  static constexpr int64_t kFewestPairs = 4;

  explicit PairLanes(Workspace& workspace) : workspace_(workspace) {}

  // Whether series of these lengths are short enough, and their window narrow enough, to gain from
  // one pair a lane.
  static bool is_narrow(const SeriesPair& pair, const Comparison& comparison);
  // Whether lanes can take pairs of this shape, and are quicker for them.
  static bool suits(const SeriesPair& pair, const Comparison& comparison);
  // At least the memory that a batch of such pairs takes.
  static size_t bytes_needed(const SeriesPair& pair) {
    return 4 * (pair.a.length + pair.b.length + 1) * kBatch * sizeof(double);
  }
  // The pairs must be valid, have one shape, and pass `suits`.
  PerLane<double> distances(std::span<const SeriesPair> batch, const Comparison& comparison);

 private:
  // The series of one side of the pairs, interleaved.
  struct Side {
    Buffer<double> points;
    Buffer<double> gaps;
  };

  void lay_out(std::span<const SeriesPair> batch, Series SeriesPair::*which,
               const PairKernel& kernel, const Parameters& given, Side& side);
  void describe_diagonals(const Window& paired, LaneJob<double>& job);

  Workspace& workspace_;
  Buffer<float> narrow_;
  Side rows_;
  Side columns_;
  Buffer<double> diagonals_;
  Buffer<double> scratch_;
};

}  // namespace timewarp
