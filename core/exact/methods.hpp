#pragma once

// core/exact: the exact distance or alignment of one pair of series, by the textbook loop, a SIMD
// sweep or Gold-Sharir. It may include core/base, core/measures and core/gold_sharir.

#include <optional>
#include <string_view>

#include "core/base/counts.hpp"
#include "core/measures/alignment.hpp"
#include "core/measures/grid.hpp"

namespace timewarp {

enum class MethodKind { kAuto, kTextbook, kWavefront, kGoldSharir };

const char* name(MethodKind kind);
// Takes any letter case.
MethodKind parse_method(std::string_view text);

struct Method {
  MethodKind kind = MethodKind::kAuto;
  // Gold-Sharir's g, gold_sharir::kGrowingBoxes, or 0 for the default.
  int box_size = 0;
};

double distance(const Grid& grid, Method method, Workspace& workspace, Counts& counts);
Alignment align(const Grid& grid, Method method, Workspace& workspace, Counts& counts);

// The distance, if it is at most `threshold` (not NaN). A lower `threshold` prunes more cells.
std::optional<double> distance_within(const Grid& grid, double threshold, Workspace& workspace);

inline double distance(const Grid& grid, Workspace& workspace) {
  Counts counts;
  return distance(grid, {}, workspace, counts);
}

inline Alignment align(const Grid& grid, Workspace& workspace) {
  Counts counts;
  return align(grid, {}, workspace, counts);
}

}  // namespace timewarp
