#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "core/base/buffer.hpp"
#include "core/search/envelope.hpp"
#include "core/search/query.hpp"

namespace timewarp {
namespace lanes {

// How values become 16-bit integers: the nearest to (value - centre) * factor, within kReach.
struct Scale {
  // No difference overflows.
  static constexpr float kReach = 16383;

  float centre;
  float factor;
};

}  // namespace lanes

// The whole recurrence in float4, with one candidate a lane. Less its proven error, the result is a
// lower bound within a part in a thousand or so of the distance.
class LaneFilter {
 public:
  // This many candidates fill the lanes on every instruction set.
  static constexpr int64_t kBatch = 16;
  // Past it, float4 sums are too coarse.
  static constexpr int64_t kLongest = 1 << 14;

  // It takes points on the line, any metric but polyhedral, and gaps that cost a constant >= 0.
  static bool takes(const Query& query, int64_t length);
  static size_t bytes_needed(const Query& query, int64_t length);

  // For candidates of `length` points. `envelope` covers the query for that length. It keeps a
  // reference to all three objects.
  LaneFilter(const Query& query, const Envelope& envelope, int64_t length, Workspace& workspace);

  // Writes a lower bound of each candidate's distance. It may stop early at one over `limit`.
  void bound(std::span<const float* const> candidates, double limit, double* bounds);
  // The same, but the bounds may fall short by a twelfth of the limit, and need not go far above
  // it. That allows 16-bit integers, for GED and plain DTW without squares.
  void bound_coarsely(std::span<const float* const> candidates, double limit, double* bounds);

 private:
  [[nodiscard]] std::optional<lanes::Scale> integer_scale(double limit) const;

  const Query& query_;
  const Envelope& envelope_;
  int64_t length_;
  Workspace& workspace_;
  std::ranges::minmax_result<float> query_range_;
  // Each is made when it is first needed.
  Buffer<float> scratch_;
  Buffer<int16_t> coarse_scratch_;
};

}  // namespace timewarp
