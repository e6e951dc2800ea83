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
  // Nanoseconds for one cell of plain DTW on the line, against which boxes are weighed.
  double cell_time = 0.3;
  // The least and the greatest value are kept for blocks of 2^this points, and for longer ones.
  int finest_level = 4;
  // The least area that gets a first stage of its own, short of the whole grid.
  int64_t fixed_boxes_from = 1 << 26;
  // The least side at which the first stage repays boxes of side 3.
  int64_t larger_boxes_from = 16384;
  // The largest area whose moves a path keeps.
  int64_t most_traced_cells = 1 << 12;
};

// For Tuning::fixed_boxes_from: all that has no closed form is single cells.
inline constexpr int64_t kNoFixedBoxes = INT64_MAX;

// What a block of one series is like. It starts after the row or column `start` of the grid.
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
  // Only on the line, and for a block that halving gave, or the start of one. It may be too wide.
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
    // An estimate in nanoseconds. For kHalves, that of doing without.
    double time;
  };

  // Of the integers that the boxes will be crossed in.
  struct Width {
    int64_t bytes = sizeof(int64_t);
    // Whether most parts can be crossed in 64 bits.
    bool fits_lanes = true;
  };

  Partition(const Grid& grid, const Tuning& tuning, Width width, Workspace& workspace);

  [[nodiscard]] const BlockIndex& blocks(Side side) const { return side == Side::kA ? a_ : b_; }

  // For the whole grid, a part that halving gave, or the start of one.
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
  // Nanoseconds for single cells: each, and each position on their boundary.
  double cell_time_;
  double edge_time_;
  // Nanoseconds for a position of R: of a constant box, and of a box of one sign or of gaps.
  double constant_time_;
  double closed_form_time_;
  // Of a box of one sign, so that its tables leave memory for the rest.
  int64_t longest_boundary_;
};

// DTW with neither a penalty nor a weight.
bool is_plain_dtw(const Grid& grid);

}  // namespace timewarp::gold_sharir
