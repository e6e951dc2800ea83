#include "core/plot/thinning.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>

namespace timewarp::plot {
namespace {

// Cuts the picture into patches, and remembers which have been used.
class Patches {
 public:
  static constexpr double kSmallest = 4;

  Patches(double width, double height) : width_(width), height_(height) {}

  // False if the spot's patch was used before.
  bool claim(Spot spot) {
    const size_t patch =
        static_cast<size_t>(spot.y / height_) * kColumns + static_cast<size_t>(spot.x / width_);
    if (used_.test(patch)) return false;
    used_.set(patch);
    return true;
  }

 private:
  static constexpr auto kColumns = static_cast<size_t>(kPictureWidth / kSmallest);
  static constexpr auto kRows = static_cast<size_t>(kPictureHeight / kSmallest);

  double width_;
  double height_;
  std::bitset<kColumns * kRows> used_;
};

// Gives up past kMostTrackVertices.
std::optional<Spots> follow_track(const Panel& panel, double tolerance, Workspace& workspace) {
  Spots spots({panel.spot(0)}, &workspace);
  for (int64_t index = 1; index < panel.series.length; ++index) {
    workspace.check_interrupts(2);
    const Spot spot = panel.spot(index);
    const double apart =
        std::max(std::abs(spot.x - spots.back().x), std::abs(spot.y - spots.back().y));
    if (apart < tolerance && index + 1 < panel.series.length) continue;
    if (std::ssize(spots) == kMostTrackVertices) return std::nullopt;
    spots.push_back(spot);
  }
  return spots;
}

}  // namespace

Spots outline_values(const Panel& panel, int64_t coordinate, Workspace& workspace) {
  Spots spots(&workspace);
  int64_t kept = -1;
  const auto keep = [&](int64_t index) {
    if (index > kept) spots.push_back(panel.spot(index, coordinate));
    kept = index;
  };
  const auto value = [&](int64_t index) { return panel.series.point(index)[coordinate]; };
  const int64_t length = panel.series.length;
  keep(0);
  for (int64_t index = 0; index < length;) {
    const double column_end = std::floor(panel.spot(index).x) + 1;
    int64_t lowest = index;
    int64_t highest = index;
    for (; index < length && panel.spot(index).x < column_end; ++index) {
      if (value(index) < value(lowest)) lowest = index;
      if (value(index) > value(highest)) highest = index;
      workspace.check_interrupts(2);
    }
    keep(std::min(lowest, highest));
    keep(std::max(lowest, highest));
  }
  keep(length - 1);
  return spots;
}

std::optional<Spots> outline_track(const Panel& panel, Workspace& workspace) {
  for (const double tolerance : {0.5, 2.0, 4.0, 8.0}) {
    if (auto spots = follow_track(panel, tolerance, workspace)) return spots;
  }
  return std::nullopt;
}

Spots scatter_track(const Panel& panel, Workspace& workspace) {
  Spots spots(&workspace);
  Patches patches(Patches::kSmallest, Patches::kSmallest);
  for (int64_t index = 0; index < panel.series.length; ++index) {
    if (patches.claim(panel.spot(index))) spots.push_back(panel.spot(index));
    workspace.check_interrupts(4);
  }
  return spots;
}

Links choose_links(std::span<const Step> steps, Workspace& workspace) {
  const auto is_pair = [&](const Step& step) {
    workspace.check_interrupts(1);
    return step.i != 0 && step.j != 0;
  };
  Links links{std::ranges::count_if(steps, is_pair), std::pmr::vector<Step>(&workspace)};
  const int64_t gaps = std::max<int64_t>(std::min(links.pair_count, kMostLinks) - 1, 1);
  int64_t rank = 0;
  for (const Step& step : steps) {
    if (!is_pair(step)) continue;
    if (rank++ == std::ssize(links.drawn) * std::max(links.pair_count - 1, gaps) / gaps) {
      links.drawn.push_back(step);
    }
  }
  return links;
}

Marks choose_marks(const Panel& panel, std::span<const Step> steps, int32_t Step::*other_side,
                   Workspace& workspace) {
  const auto is_unmatched = [&](const Step& step) {
    workspace.check_interrupts(2);
    return step.*other_side == 0;
  };
  Marks marks{std::ranges::count_if(steps, is_unmatched), Spots(&workspace)};
  Patches patches = panel.track ? Patches(32, 32) : Patches(12, kPictureHeight);
  for (const Step& step : steps) {
    if (!is_unmatched(step)) continue;
    const Spot spot = panel.spot(std::max(step.i, step.j) - 1);
    if (marks.unmatched_count <= kMostMarks || patches.claim(spot)) marks.drawn.push_back(spot);
  }
  return marks;
}

}  // namespace timewarp::plot
