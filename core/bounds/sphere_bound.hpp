#pragma once

#include <array>
#include <optional>

#include "core/bounds/bound.hpp"
#include "core/bounds/place_box.hpp"

namespace timewarp {

// A track with the boxes around its pieces, which are runs of consecutive points.
struct BoxedTrack {
  static constexpr int64_t kMostPieces = 8;

  BoxedTrack(const Series& track, Workspace& workspace);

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
