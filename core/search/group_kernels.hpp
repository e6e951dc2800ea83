#pragma once

#include <cstdint>

#include "core/bounds/lane_job.hpp"

// Plain DTW between one series and the members of a group, one member a lane. Rows follow that
// series, and columns follow the members.
namespace timewarp {

// The best step into one cell. Bit `lane` is set if that is the diagonal step. Otherwise, bit 16 +
// `lane` is set if it is the step from the row above.
using LaneMoves = uint32_t;
static_assert(kBatch == 16);

struct GroupJob {
  Series center;
  // The union of the lanes' warping windows.
  Window window;
  // For each column and coordinate, kBatch values.
  const double* members;
  // For each diagonal from the lowest on, 0 in the lanes whose window has it and infinity in the
  // rest. Null if the series are univariate and all lanes have the same window.
  const double* walls;
  // One row of the grid, from column 0. After the sweep it holds the last row.
  double* cells;
  // Null if only distances are wanted.
  LaneMoves* moves;

  // The moves of cell (i, j) are at i * stride(window) + j.
  static int64_t stride(const Window& window) {
    return std::min(window.width() - 1, window.columns);
  }
};

// In float8, under sqeuclidean or else l1.
void sweep_group(const GroupJob& job, bool squared, Workspace& workspace);

// Walks back from the last cell of each lane, which is in the last row and in column lengths[lane].
// Step k from the end, the cell (i, j), becomes cells[k * kBatch + lane] = i << 16 | j. Returns how
// many steps each has. A lane of length 0 has none.
PerLane<int32_t> trace_group(const GroupJob& job, const PerLane<int32_t>& lengths, int32_t* cells);

}  // namespace timewarp
