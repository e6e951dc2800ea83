#pragma once

// core/search: compares many series with one query. It may include core/base, core/measures,
// core/query, core/bounds and core/exact. Every search has three parts:
//
//   a source of candidates   ->   the cascade   ->   a collector
//
// The source reads rows, index entries or sliding windows, and gives each a first bound without
// copying it. The cascade raises the bounds step by step, and computes the distances of those that
// stay within the threshold. The collector sets that threshold, and takes the distances.

#include <array>
#include <span>
#include <tuple>

#include "core/bounds/improved.hpp"
#include "core/bounds/inter_sequence.hpp"
#include "core/bounds/sphere_bound.hpp"

namespace timewarp {

class Collector {
 public:
  // The greatest distance at which the candidate with this tag is still wanted.
  [[nodiscard]] virtual double threshold(int64_t tag) const = 0;
  // Whether a distance can lower other candidates' thresholds. If not, many are measured at once.
  [[nodiscard]] virtual bool threshold_falls() const { return true; }
  virtual void take(int64_t tag, double distance) = 0;
  // Offers a candidate that a tight bound did not rule out. True means: skip its exact distance.
  virtual bool take_unmeasured(int64_t /*tag*/) { return false; }

 protected:
  ~Collector() = default;
};

// Holds the steps' scratch memory, so keep a Cascade only while there are candidates.
class Cascade {
 public:
  // The steps, in order. core/bounds/bound.hpp says how to add one.
  using Bounds = std::tuple<InterSequenceBound, SphereBound, ImprovedBound>;
  // How many candidates each step has ruled out. The last step is the exact distance.
  using Counts = std::array<int64_t, std::tuple_size_v<Bounds> + 1>;
  static constexpr auto kStepNames = []<class... Step>(std::type_identity<std::tuple<Step...>>) {
    return std::array{Step::kName..., "Distance"};
  }(std::type_identity<Bounds>());

  Cascade(PreparedQuery& query, Workspace& workspace) : query_(query), workspace_(workspace) {}

  // Gives the collector each candidate that is within its threshold. It overwrites the candidates.
  void run(std::span<Candidate> candidates, Collector& collector);
  // The same for series in memory, tagged by their index. It skips those with a threshold of -inf.
  void run(std::span<const Series> rows, Collector& collector);
  // Only the bounds, for a collector that measures later or never. It reorders the candidates.
  void raise_bounds(std::span<Candidate> candidates, double threshold, Precision precision,
                    BoxSource* boxes = nullptr);
  // True only if the distance of one series is over the threshold.
  bool rules_out(const Series& series, double threshold, std::optional<double> quick_bound = {});

  [[nodiscard]] const Counts& ruled_out() const { return ruled_out_; }

 private:
  void apply_bounds(Batch& batch);
  void measure(const Candidate& candidate, bool is_tight, Collector& collector);
  void measure_together(std::span<const Candidate> candidates, Collector& collector);

  PreparedQuery& query_;
  Workspace& workspace_;
  Bounds bounds_;
  Counts ruled_out_{};
};

}  // namespace timewarp
