#pragma once

#include <cstdint>
#include <span>

#include "core/bounds/prepared_query.hpp"
#include "core/profile/window_set.hpp"

namespace timewarp::profile {

// LB_Keogh of windows that are normalised in float4 as they are read. That is several times as fast
// as giving them znorm's bits, and rules out most of those that the tree lets through.
class RoughKeogh {
 public:
  // It rules nothing out unless the windows are short and normalised, and have one coordinate.
  RoughKeogh(const WindowSet& windows, PreparedQuery& query, Workspace& workspace);

  // Moves the windows that may be within the threshold to the front, and returns them.
  std::span<int32_t> keep_within(std::span<int32_t> firsts, double threshold);

 private:
  const WindowSet& windows_;
  Workspace& workspace_;
  PreparedKeogh keogh_;
  // A window whose sum is over the limit is further than this threshold.
  double threshold_ = kInfinity;
  float limit_ = HUGE_VALF;
};

}  // namespace timewarp::profile
