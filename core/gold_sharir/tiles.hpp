#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "core/base/error.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/compact_dynamic_programming.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/preprocessing.hpp"

// Both stages, run on one tile of boxes after another. Tiles change neither a box's signature nor
// its minimal pairs, so no result depends on the memory limit.
namespace timewarp::gold_sharir {

template <class Int>
class TileRunner {
 public:
  // `diagonals` must hold the values on the L boundary of the boxes' region.
  TileRunner(const ExactGrid<Int>& grid, const Boxes& boxes, const DiagonalValues<Int>& diagonals,
             Tally& tally, Workspace& workspace)
      : grid_(grid),
        boxes_(boxes),
        tally_(tally),
        workspace_(workspace),
        boundaries_(boxes, diagonals, workspace) {}

  [[nodiscard]] Boundaries<Int>& boundaries() { return boundaries_; }

  // Moves the boundaries from the L of a tile of any size to its R.
  void cross(const Tile& tile) {  // Recurses to logarithmic depth.
    if (tile.box_count() == 0) return;
    if (attempt(tile, [&] { second_stage(tile, first_stage(tile), nullptr); })) return;
    const auto [first, second] = split(tile);
    cross(first);
    cross(second);
  }

  // Calls `work()` unless the tile must be split, and returns whether it completed. A tile's memory
  // depends on its points, so the only way to know is to try, and to use smaller tiles after a
  // failure. `work` must allocate all that it needs before it changes anything.
  template <class Work>
  bool attempt(const Tile& tile, Work work) {
    if (tile.box_count() > most_boxes_ || std::max(tile.a.count, tile.b.count) > kMaxBlocks ||
        boxes_.is_ragged(tile, Side::kA) || boxes_.is_ragged(tile, Side::kB)) {
      return false;
    }
    try {
      work();
      return true;
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::kMemoryLimit || tile.box_count() == 1) throw;
    }
    most_boxes_ = tile.box_count() * 2 / 3;
    return false;
  }

  // The second part depends on the first. A short last block is split off before any halving.
  [[nodiscard]] std::pair<Tile, Tile> split(const Tile& tile) const {
    if (boxes_.is_ragged(tile, Side::kA)) return cut(tile, &Tile::a, tile.a.count - 1);
    if (boxes_.is_ragged(tile, Side::kB)) return cut(tile, &Tile::b, tile.b.count - 1);
    return halve(tile);
  }

  [[nodiscard]] static std::pair<Tile, Tile> halve(const Tile& tile) {
    return tile.a.count >= tile.b.count ? cut(tile, &Tile::a, tile.a.count / 2)
                                        : cut(tile, &Tile::b, tile.b.count / 2);
  }

  // Both stages require a tile that `attempt` accepts without splitting.
  [[nodiscard]] Preprocessing<Int> first_stage(const Tile& tile) {
    return {grid_, boxes_, tile, tally_, workspace_};
  }

  // Stores the minimal pairs unless `minimal_pairs` is null.
  void second_stage(const Tile& tile, const Preprocessing<Int>& preprocessing,
                    uint8_t* minimal_pairs) {
    const BoxShape shape = preprocessing.shape();
    Int* const along_a = boundaries_.along(tile, Side::kA).data();
    Int* const along_b = boundaries_.along(tile, Side::kB).data();
    for (int64_t i = 0; i < tile.a.count; ++i) {
      const std::span<const PathCosts<Int>> costs = preprocessing.costs_in_row(i);
      in_pieces<1 << 10>(tile.b.count, workspace_, [&](int64_t j, int64_t count) {
        const int64_t entries = cross_boxes<Int>(
            shape, {costs.subspan(j, count), along_a + i * boundaries_.stride(Side::kA),
                    along_b + j * boundaries_.stride(Side::kB), minimal_pairs});
        if (minimal_pairs != nullptr) minimal_pairs += count * shape.r_size();
        tally_.boxes += count;
        tally_.cells += count * shape.r_size();
        tally_.monge_entries += entries;
        workspace_.check_interrupts(entries * kWorkPerSum<Int>);
      });
      tally_.area_crossed += tile.b.count * shape.cell_count();
      tally_.report_progress(workspace_);
    }
  }

 private:
  static std::pair<Tile, Tile> cut(const Tile& tile, Blocks Tile::*side, int64_t count) {
    std::pair parts{tile, tile};
    (parts.first.*side).count = count;
    parts.second.*side = {(tile.*side).first + count, (tile.*side).count - count};
    return parts;
  }

  const ExactGrid<Int>& grid_;
  const Boxes& boxes_;
  Tally& tally_;
  Workspace& workspace_;
  int64_t most_boxes_ = kMaxBlocks * kMaxBlocks;
  Boundaries<Int> boundaries_;
};

}  // namespace timewarp::gold_sharir
