#pragma once

#include <cstdint>
#include <iterator>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/base/buffer.hpp"
#include "core/base/workspace.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/exact_steps.hpp"
#include "core/gold_sharir/staircase_paths.hpp"
#include "core/gold_sharir/tiles.hpp"
#include "core/measures/alignment.hpp"

namespace timewarp::gold_sharir {

// The "backward pointer tracing" of Section 4: follows minimal pairs back from the last cell, each
// along its stored path. Keeping them for all boxes would take quadratic memory. So a large tile is
// halved: the first half is crossed, the second is traced, and the first is traced from its saved L
// boundary. For series of similar length, each box is crossed about twice.
template <class Int>
class BackwardTracer {
 public:
  BackwardTracer(const ExactGrid<Int>& grid, const Boxes& boxes, Tally& tally, Workspace& workspace)
      : grid_(grid),
        boxes_(boxes),
        workspace_(workspace),
        runner_(grid, boxes, DiagonalValues<Int>(grid, workspace), tally, workspace),
        walk_(grid.grid(), workspace) {}

  Alignment align() && {
    trace(boxes_.whole());
    return exact_alignment(grid_, walk_, workspace_);
  }

 private:
  static constexpr int64_t kMostTracedBoxes = 1 << 22;

  // The part of the tile that the walk can still reach. The walk is in its last box.
  [[nodiscard]] Tile ahead(const Tile& tile) const {
    return {{tile.a.first, boxes_.blocks_up_to(Side::kA, walk_.i()) - tile.a.first},
            {tile.b.first, boxes_.blocks_up_to(Side::kB, walk_.j()) - tile.b.first}};
  }
  static bool has_boxes(const Tile& tile) { return tile.a.count > 0 && tile.b.count > 0; }

  // Walks back to the tile's L boundary, whose values runner_.boundaries() must hold.
  void trace(Tile tile) {  // Recurses to logarithmic depth.
    tile = ahead(tile);
    if (!has_boxes(tile)) return;
    const bool small = tile.box_count() <= kMostTracedBoxes;
    if (small && runner_.attempt(tile, [&] { trace_whole(tile); })) return;
    const auto [first, second] = small ? runner_.split(tile) : TileRunner<Int>::halve(tile);
    {
      const std::span<Int> along_a = runner_.boundaries().along(first, Side::kA);
      const std::span<Int> along_b = runner_.boundaries().along(first, Side::kB);
      std::pmr::vector<Int> saved(&workspace_);
      saved.reserve(along_a.size() + along_b.size());
      copy(along_a, std::back_inserter(saved));
      copy(along_b, std::back_inserter(saved));
      runner_.cross(first);
      trace(second);
      copy(std::span(saved).first(along_a.size()), along_a.begin());
      copy(std::span(saved).last(along_b.size()), along_b.begin());
    }
    trace(first);
  }

  void copy(std::span<const Int> values, auto out) {
    for (const Int& value : values) {
      *out++ = value;
      workspace_.check_interrupts(kWorkPerSum<Int>);
    }
  }

  void trace_whole(const Tile& tile) {
    const BoxShape shape = boxes_.shape(tile);
    Buffer<uint8_t> minimal_pairs(tile.box_count() * shape.r_size(), workspace_);
    Buffer<const Move*> paths(tile.b.count, workspace_);
    const Preprocessing<Int> preprocessing = runner_.first_stage(tile);
    runner_.second_stage(tile, preprocessing, minimal_pairs.data());
    int64_t row = -1;
    for (Tile rest = tile; has_boxes(rest); rest = ahead(tile)) {
      if (row != rest.a.count - 1) {
        row = rest.a.count - 1;
        preprocessing.paths_in_row(row, paths.data());
        workspace_.check_interrupts(tile.b.count);
      }
      const int64_t column = rest.b.count - 1;
      Position at{static_cast<int>(walk_.i() - boxes_.start(Side::kA, rest.a.end() - 1)),
                  static_cast<int>(walk_.j() - boxes_.start(Side::kB, rest.b.end() - 1))};
      const int64_t box = row * tile.b.count + column;
      const int v = minimal_pairs[box * shape.r_size() + shape.r_index(at)];
      while (!at.on_l()) {
        const Move move = paths[column][StaircasePaths::move_index(shape, v, at)];
        walk_.step_back(move);
        at = at.before(move);
      }
    }
  }

  const ExactGrid<Int>& grid_;
  const Boxes& boxes_;
  Workspace& workspace_;
  TileRunner<Int> runner_;
  Walk walk_;
};

}  // namespace timewarp::gold_sharir
