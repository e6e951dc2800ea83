#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "core/base/buffer.hpp"
#include "core/base/workspace.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/measures/grid.hpp"

// Halves the grid until each part is a box whose shortest paths have a closed form, or is not
// worth halving. docs/internals/growing-boxes.md has the forms and their proofs.
namespace timewarp::gold_sharir {

// These choose how the work is done, never its result. Tests change them, to have large boxes on
// small inputs.
struct Tuning {
  // Nanoseconds for one cell of plain univariate DTW, against which boxes are weighed.
  double cell_time = 0.3;
  // The least and the greatest value are kept for blocks of 2^this points, and for longer ones.
  int finest_level = 4;
  // The least area that gets a first stage of its own. The whole grid gets one at any size.
  int64_t fixed_boxes_from = 1 << 26;
  // The least side of a region at which boxes with g = 3 repay their first stage.
  int64_t larger_boxes_from = 16384;
  // The largest area for which the traceback stores every cell's move.
  int64_t most_traced_cells = 1 << 12;
};

// For Tuning::fixed_boxes_from: regions without a closed form are computed cell by cell.
inline constexpr int64_t kNoFixedBoxes = INT64_MAX;

// The runs and value ranges of a series' blocks. A block starts after the row or column `start`.
class BlockIndex {
 public:
  struct Extent {
    float least;
    float greatest;
  };

  BlockIndex(const Series& series, int64_t origin, int finest_level, Workspace& workspace);

  // The ends of the runs that the block meets. The last may lie beyond it.
  [[nodiscard]] std::span<const int32_t> run_ends(int64_t start, int64_t length) const;
  [[nodiscard]] int64_t run_count(int64_t start, int64_t length) const {
    return std::ssize(run_ends(start, length));
  }
  // Only for univariate series, and a block from Partition::halve or its prefix. May be too wide.
  [[nodiscard]] Extent extent(int64_t start, int64_t length) const;

 private:
  void find_runs(const Series& series, Workspace& workspace);
  void find_extents(const Series& series, Workspace& workspace);

  int64_t origin_;
  int finest_level_;
  Buffer<int32_t> run_ends_;
  Buffer<Extent> extents_;
  std::array<int64_t, 33> level_starts_{};
};

enum class Crossing {
  // One constant box for each pair of runs.
  kConstantBoxes,
  kOneSignBox,
  kGapBox,
  // The paper's two stages.
  kFixedBoxes,
  kSingleCells,
  kHalves,
};

class Partition {
 public:
  struct Choice {
    Crossing crossing;
    // An estimate in nanoseconds. For kHalves, it is the time without halving.
    double time;
  };

  // The width of the integers that the boxes will be crossed in.
  struct Width {
    int64_t bytes = sizeof(int64_t);
    // Whether most parts can be crossed in 64 bits.
    bool fits_lanes = true;
  };

  Partition(const Grid& grid, const Tuning& tuning, Width width, Workspace& workspace);

  [[nodiscard]] const BlockIndex& blocks(Side side) const { return side == Side::kA ? a_ : b_; }

  // The region must be the whole grid, a part from halve(), or a top left corner of such a part.
  [[nodiscard]] Choice choose(const Region& region) const;
  // The paper's g, for kFixedBoxes.
  [[nodiscard]] int fixed_box_size(const Region& region) const;
  // Nanoseconds to cross the region. It stops counting once that is over `limit`.
  [[nodiscard]] double estimate(const Region& region, double limit) const;

  // The second part depends on the first.
  [[nodiscard]] static std::pair<Region, Region> halve(const Region& region);

 private:
  [[nodiscard]] double time_by_runs(const Region& region) const;
  [[nodiscard]] Choice without_halving(const Region& region) const;
  [[nodiscard]] bool has_closed_form(const Region& region) const;
  [[nodiscard]] bool gaps_beat_pairs(BlockIndex::Extent a, BlockIndex::Extent b) const;
  [[nodiscard]] bool sample_has_closed_form(const Region& region) const;
  [[nodiscard]] bool is_smooth(Side side, int64_t start, int64_t length) const;

  const Grid& grid_;
  Tuning tuning_;
  Workspace& workspace_;
  BlockIndex a_;
  BlockIndex b_;
  // Nanoseconds for cell-by-cell regions: per cell, and per position on the boundary.
  double cell_time_;
  double edge_time_;
  // Nanoseconds for a position of R: of a constant box, and of a box of one sign or of gaps.
  double constant_time_;
  double closed_form_time_;
  // The most rows plus columns in a box of one sign, so that its tables leave memory for the rest.
  int64_t longest_boundary_;
};

// DTW with neither a penalty nor a weight.
bool is_plain_dtw(const Grid& grid);

}  // namespace timewarp::gold_sharir
