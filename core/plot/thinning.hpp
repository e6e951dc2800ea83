#pragma once

#include <cstdint>
#include <memory_resource>
#include <optional>
#include <span>
#include <vector>

#include "core/measures/alignment.hpp"
#include "core/plot/layout.hpp"

// What is drawn of a long series. The size of each result is bounded, whatever the length.
namespace timewarp::plot {

inline constexpr int64_t kMostLinks = 200;
inline constexpr int64_t kMostMarks = 400;
inline constexpr int64_t kMostTrackVertices = 12000;

using Spots = std::pmr::vector<Spot>;

// The vertices of one line of values: both ends, and the lowest and the highest point in each
// column of pixels.
Spots outline_values(const Panel& panel, int64_t coordinate, Workspace& workspace);

// The vertices of a track: both ends, and each point that is not close to the last one kept.
// Nothing if the track is so tangled that kMostTrackVertices cannot follow it.
std::optional<Spots> outline_track(const Panel& panel, Workspace& workspace);

// Dots for a track too tangled to outline: one point from each small patch that it visits.
Spots scatter_track(const Panel& panel, Workspace& workspace);

struct Links {
  int64_t pair_count = 0;
  // Evenly spread along the alignment, with the first and the last.
  std::pmr::vector<Step> drawn;
};

Links choose_links(std::span<const Step> steps, Workspace& workspace);

struct Marks {
  int64_t unmatched_count = 0;
  // Past kMostMarks, one for each patch of the panel that holds any, so no lone point is missed.
  Spots drawn;
};

// `other_side` is the member of Step that is 0 where a point of this panel is unmatched.
Marks choose_marks(const Panel& panel, std::span<const Step> steps, int32_t Step::*other_side,
                   Workspace& workspace);

}  // namespace timewarp::plot
