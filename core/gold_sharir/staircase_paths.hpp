#pragma once

#include <array>
#include <cstdint>
#include <memory_resource>
#include <span>
#include <vector>

#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/fredman_trick.hpp"
#include "core/gold_sharir/sign_assignment.hpp"
#include "core/measures/grid.hpp"

namespace timewarp::gold_sharir {

inline constexpr std::array kMoves{Move::kDiagonal, Move::kAlongA, Move::kAlongB};

// For every admissible pair, one path across the box: a "staircase path" of Section 4, with the
// edges of Section 5 for GED. Those from one position of L form a tree, so they are kept as the
// move into each cell. They leave L at once, since the values on L are already the least.
class StaircasePaths {
 public:
  // The choice of the move by which the paths from L(v) enter a cell. In choices(), every cell
  // comes after all those that a path to it can pass through.
  struct Choice {
    int v;
    Position cell;
  };

  StaircasePaths(BoxShape shape, const Grid& grid, const SignAssignment& signs,
                 Workspace& workspace);

  [[nodiscard]] BoxShape shape() const { return shape_; }
  [[nodiscard]] std::span<const Choice> choices() const { return choices_; }
  // Indexed by move_index().
  [[nodiscard]] std::span<const Move> moves() const { return moves_.span(); }
  [[nodiscard]] static int move_index(BoxShape shape, int v, Position cell) {
    return v * shape.cell_count() + shape.cell(cell);
  }
  [[nodiscard]] Move move(int v, Position cell) const {
    return moves_[move_index(shape_, v, cell)];
  }
  void choose(const Choice& choice, Move move) {
    moves_[move_index(shape_, choice.v, choice.cell)] = move;
  }

  // Whether the preferred shortest path could end with this move, for some values of the points.
  [[nodiscard]] bool is_candidate(const Choice& choice, Move move) const;

  // Adds equation (4): "the path that ends with `holder` costs no more than with `challenger`".
  void compare(const Choice& choice, Move holder, Move challenger, Inequality& inequality) const;

  // Calls `visit(term, sign)` for one block's share of an edge's weight, a's share minus b's.
  template <class Visit>
  void for_each_term(Side side, Position cell, Move move, Visit visit) const {
    if (move == Move::kDiagonal || side_steps_pair_) {
      signs_.for_each_term(side, cell, move == Move::kDiagonal, visit);
    }
    if (layout_.has_side_cost && move == (side == Side::kA ? Move::kAlongA : Move::kAlongB)) {
      visit((cell.along(side) - 1) * layout_.size() + layout_.side_cost_term(),
            side == Side::kA ? 1 : -1);
    }
  }

 private:
  [[nodiscard]] bool reaches(int v, Position position) const;

  BoxShape shape_;
  TermLayout layout_;
  const SignAssignment& signs_;
  bool side_steps_pair_;
  // Whether two side steps at a right angle never cost less than the diagonal that they go round.
  bool diagonal_cuts_corners_;
  std::pmr::vector<Choice> choices_;
  Buffer<Move> moves_;
};

}  // namespace timewarp::gold_sharir
