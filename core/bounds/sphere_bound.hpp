#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "core/bounds/bound.hpp"

namespace timewarp {

// A box of longitudes and latitudes, in degrees.
struct PlaceBox {
  float west = HUGE_VALF;
  float east = -HUGE_VALF;
  float south = HUGE_VALF;
  float north = -HUGE_VALF;

  static PlaceBox of(const float* place) { return {place[0], place[0], place[1], place[1]}; }
  void add(const PlaceBox& other) {
    *this = {std::min(west, other.west), std::max(east, other.east), std::min(south, other.south),
             std::max(north, other.north)};
  }
};

// A track with the boxes around its pieces, which are runs of consecutive points.
struct BoxedTrack {
  static constexpr int64_t kMostPieces = 8;

  BoxedTrack(const Series& track, Workspace& workspace);

  [[nodiscard]] double farthest_latitude() const { return std::max(-whole.south, whole.north); }
  // Any other track is left to the exact distance, which refuses a bad latitude.
  [[nodiscard]] bool is_in_range() const {
    return farthest_latitude() <= 90 && std::max(-whole.west, whole.east) <= 360;
  }

  Series series;
  int64_t piece_length;
  std::array<PlaceBox, kMostPieces> pieces;
  PlaceBox whole;
};

// The cascade's step for tracks under haversine, which the other steps cannot bound. It is LB_Keogh
// both ways, against a few boxes of longitude and latitude along the other track, and needs no
// trigonometry for a point. docs/internals/proofs.md has the proof and the margin.
class SphereBound {
 public:
  static constexpr const char* kName = "Bounding Boxes";
  static constexpr bool kTakesBoxes = false;

  void raise(Batch& batch);

 private:
  std::optional<BoxedTrack> query_;
};

}  // namespace timewarp
