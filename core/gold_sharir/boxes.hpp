#pragma once

#include <algorithm>
#include <cstdint>

#include "core/measures/grid.hpp"

// Section 4, "Preparations": the grid is cut into boxes of g by g cells that share their edges. A
// path enters a box in its first row or column, called L, and leaves in its last, called R. To
// "cross" a box is to compute the values on R from those on L.
namespace timewarp::gold_sharir {

inline constexpr int kMaxBoxSize = 8;

// Rows follow a and columns follow b.
enum class Side { kA, kB };

// A cell of a box. Row 0 and column 0 are its L boundary; all other cells are its own.
struct Position {
  int row;
  int column;

  bool operator==(const Position&) const = default;
  [[nodiscard]] constexpr bool on_l() const { return row == 0 || column == 0; }
  [[nodiscard]] constexpr int along(Side side) const { return side == Side::kA ? row : column; }
  [[nodiscard]] constexpr Position before(Move move) const {
    return {row - (move == Move::kAlongB ? 0 : 1), column - (move == Move::kAlongA ? 0 : 1)};
  }
};

// A box has g - 1 rows and columns of its own, or fewer at the end of a series. As in Section 4,
// v numbers L and w numbers R, both from the end of row 0 round to the end of column 0. R leaves
// out the two positions that it shares with L, whose values are known.
struct BoxShape {
  int rows;
  int columns;

  bool operator==(const BoxShape&) const = default;

  [[nodiscard]] constexpr int cell_count() const { return rows * columns; }
  [[nodiscard]] constexpr int cell(Position own) const {
    return (own.row - 1) * columns + own.column - 1;
  }
  [[nodiscard]] constexpr Position position(int cell) const {
    return {cell / columns + 1, cell % columns + 1};
  }

  [[nodiscard]] constexpr int l_size() const { return rows + columns + 1; }
  [[nodiscard]] constexpr int r_size() const { return rows + columns - 1; }
  [[nodiscard]] constexpr Position l_position(int v) const {
    return {std::max(v - columns, 0), std::max(columns - v, 0)};
  }
  [[nodiscard]] constexpr Position r_position(int w) const {
    return {std::min(w + 1, rows), std::min(r_size() - w, columns)};
  }
  [[nodiscard]] constexpr bool on_r(Position own) const {
    return own.row == rows || own.column == columns;
  }
  [[nodiscard]] constexpr int r_index(Position on_r) const {
    return on_r.row - 1 + columns - on_r.column;
  }

  // A pair (v, w) is admissible if a path leads from v to w: for v from first to last, inclusive.
  [[nodiscard]] constexpr int first_admissible(int w) const { return std::max(w + 1 - rows, 0); }
  [[nodiscard]] constexpr int last_admissible(int w) const {
    return std::min(w + 1, rows) + columns;
  }
  // A unique index for each admissible pair: w never admits the last v if w + 1 admits the first.
  [[nodiscard]] constexpr int pair(int v, int w) const { return w * (l_size() - 1) + v; }
  [[nodiscard]] constexpr int pair_count() const { return r_size() * (l_size() - 1) + 1; }
};

inline constexpr BoxShape kLargestBox{kMaxBoxSize - 1, kMaxBoxSize - 1};

// Consecutive blocks of one series: the paper's A_i or B_j.
struct Blocks {
  int64_t first;
  int64_t count;

  [[nodiscard]] int64_t end() const { return first + count; }
};

// A rectangle of boxes.
struct Tile {
  Blocks a;
  Blocks b;

  [[nodiscard]] const Blocks& blocks(Side side) const { return side == Side::kA ? a : b; }
  [[nodiscard]] int64_t box_count() const { return a.count * b.count; }
};

// A rectangle of cells. Its L boundary is at `row` and `column`; `rows` and `columns` exclude L.
struct Region {
  int64_t row;
  int64_t column;
  int64_t rows;
  int64_t columns;

  // All that comes after the grid's origin.
  static Region whole(const Grid& grid) {
    const int64_t origin = grid.origin();
    return {origin, origin, grid.rows() - origin, grid.columns() - origin};
  }

  bool operator==(const Region&) const = default;
  [[nodiscard]] int64_t area() const { return rows * columns; }
  [[nodiscard]] int64_t start(Side side) const { return side == Side::kA ? row : column; }
  [[nodiscard]] int64_t length(Side side) const { return side == Side::kA ? rows : columns; }
};

// The boxes of a region. Blocks count from 0.
class Boxes {
 public:
  Boxes(const Region& region, int box_size) : step_(box_size - 1), region_(region) {}

  [[nodiscard]] const Region& region() const { return region_; }
  // The points in a full block.
  [[nodiscard]] int step() const { return step_; }
  [[nodiscard]] Tile whole() const {
    return {{0, blocks_up_to(Side::kA, region_.row + region_.rows)},
            {0, blocks_up_to(Side::kB, region_.column + region_.columns)}};
  }
  // How many blocks it takes to reach a row or column of the grid.
  [[nodiscard]] int64_t blocks_up_to(Side side, int64_t index) const {
    return (index - region_.start(side) + step_ - 1) / step_;
  }
  // The row or column of the grid that is a block's L boundary.
  [[nodiscard]] int64_t start(Side side, int64_t block) const {
    return region_.start(side) + block * step_;
  }
  [[nodiscard]] int length(Side side, int64_t block) const {
    return static_cast<int>(std::min<int64_t>(step_, region_.length(side) - block * step_));
  }
  // The shape of the tile's first box.
  [[nodiscard]] BoxShape shape(const Tile& tile) const {
    return {length(Side::kA, tile.a.first), length(Side::kB, tile.b.first)};
  }
  // Whether the tile has full blocks of a series and its short last block too.
  [[nodiscard]] bool is_ragged(const Tile& tile, Side side) const {
    const Blocks& blocks = tile.blocks(side);
    return length(side, blocks.first) != length(side, blocks.end() - 1);
  }

 private:
  int step_;
  Region region_;
};

}  // namespace timewarp::gold_sharir
