#pragma once

#include <array>
#include <cstdint>

#include "core/bounds/margin.hpp"
#include "core/bounds/prepared_query.hpp"

// LB_PAA (Keogh and Ratanamahatana, 2005) between windows of one shape: LB_Keogh from the means of
// a few segments. docs/internals/proofs.md has the argument.
namespace timewarp::profile {

inline constexpr int kSegments = 16;
using Means = std::array<float, kSegments>;

struct MeansBox {
  Means low;
  Means high;
};

class SegmentMeans {
 public:
  // The segments are shared among the first coordinates.
  SegmentMeans(int64_t length, int64_t coordinates, const Comparison& comparison);

  // Each mean is weighted for the length of its segment. Unused segments get 0.
  [[nodiscard]] Means of(const float* values) const;
  // The means of the query's envelope, widened for rounding. It holds everything if the comparison
  // has no such bound.
  [[nodiscard]] MeansBox of_envelope(PreparedQuery& query, Workspace& workspace) const;

  // A candidate's sum is that of its means' distances to the box, or of their squares.
  [[nodiscard]] bool is_squared() const { return is_squared_; }
  // A candidate whose sum is over this is further than the threshold.
  [[nodiscard]] float sum_limit(double threshold) const;

 private:
  struct Segment {
    int64_t first_value = 0;
    int64_t points = 0;
    // Turns the sum of its values into its weighted mean.
    double factor = 0;
  };

  [[nodiscard]] double mean_of(const Segment& segment, const float* values) const;

  std::array<Segment, kSegments> segments_{};
  int64_t coordinates_;
  bool is_squared_;
  Margin margin_;
};

}  // namespace timewarp::profile
