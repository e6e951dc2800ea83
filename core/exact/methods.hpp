#pragma once

#include <optional>
#include <string_view>

#include "core/base/counts.hpp"
#include "core/measures/alignment.hpp"
#include "core/measures/grid.hpp"

// The door to the core for one pair of series: a distance or an alignment, by the method asked for.
namespace timewarp {

enum class MethodKind { kAuto, kTextbook, kWavefront, kGoldSharir };

const char* name(MethodKind kind);
// Takes any letter case.
MethodKind parse_method(std::string_view text);

struct Method {
  MethodKind kind = MethodKind::kAuto;
  // Gold-Sharir's g, or gold_sharir::kGrowingBoxes; 0 leaves the choice to it.
  int box_size = 0;
};

double distance(const Grid& grid, Method method, Workspace& workspace, Counts& counts);
Alignment align(const Grid& grid, Method method, Workspace& workspace, Counts& counts);

// The distance if it is at most `limit`, which is not NaN. The lower the limit, the less is
// computed.
std::optional<double> distance_within(const Grid& grid, double limit, Workspace& workspace);

inline double distance(const Grid& grid, Workspace& workspace) {
  Counts counts;
  return distance(grid, {}, workspace, counts);
}

inline Alignment align(const Grid& grid, Workspace& workspace) {
  Counts counts;
  return align(grid, {}, workspace, counts);
}

}  // namespace timewarp
