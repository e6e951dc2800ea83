#pragma once

#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/base/workspace.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/fredman_trick.hpp"

namespace timewarp::gold_sharir {

// The sigma of Section 4: the sign of each difference in a box, which rids its distances of their
// absolute values. A facet here is an axis with a sign: 2 * axis for p - q, and one more for q - p.
// Under l1 a cell chooses one for each axis. Otherwise it chooses one of them all: the facet of the
// unit ball that the ray through p - q hits (Section 4.1). The right one has the largest value.
class SignAssignment {
 public:
  SignAssignment(BoxShape shape, const TermLayout& layout, Workspace& workspace)
      : shape_(shape),
        layout_(layout),
        choices_per_cell_(layout.sums_axes ? layout.axes : 1),
        facets_(choice_count(), 0, workspace) {}

  [[nodiscard]] int choice_count() const { return shape_.cell_count() * choices_per_cell_; }
  [[nodiscard]] int facet(int choice) const { return facets_[choice]; }
  void choose(int choice, int facet) { facets_[choice] = facet; }

  // Calls `visit(facet)` in order of preference among equals.
  template <class Visit>
  void for_each_candidate(int choice, Visit visit) const {
    const int first = 2 * (choice % choices_per_cell_);
    const int end = layout_.sums_axes ? first + 2 : 2 * layout_.axes;
    for (int facet = first; facet < end; ++facet) visit(facet);
  }

  // Adds "the value of facet `holder`, the best so far, is at least that of facet `challenger`".
  void compare(int choice, int holder, int challenger, Inequality& inequality) const {
    const Position cell = shape_.position(choice / choices_per_cell_);
    for (const Side side : {Side::kA, Side::kB}) {
      inequality.form(side).add(term(side, cell, challenger, false), sign(challenger));
      inequality.form(side).add(term(side, cell, holder, false), -sign(holder));
    }
  }

  // Calls `visit(term, sign)` for one block's share of a cell's distance.
  template <class Visit>
  void for_each_term(Side side, Position cell, bool diagonal, Visit visit) const {
    const int first = shape_.cell(cell) * choices_per_cell_;
    for (int choice = first; choice < first + choices_per_cell_; ++choice) {
      visit(term(side, cell, facets_[choice], diagonal), sign(facets_[choice]));
    }
  }

 private:
  static int sign(int facet) { return 1 - 2 * (facet & 1); }
  [[nodiscard]] int term(Side side, Position cell, int facet, bool diagonal) const {
    return (cell.along(side) - 1) * layout_.size() + layout_.axis_term(facet >> 1, diagonal);
  }

  BoxShape shape_;
  TermLayout layout_;
  int choices_per_cell_;
  Buffer<int> facets_;
};

}  // namespace timewarp::gold_sharir
