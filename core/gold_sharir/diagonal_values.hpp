#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/arena.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/exact_grid.hpp"

namespace timewarp::gold_sharir {

// Calls `body(k)`, worth a few additions, for k from `first` to `last`, and checks for interrupts.
template <class Int, class Body>
[[gnu::always_inline]] inline void for_each_index(int64_t first, int64_t last, Workspace& workspace,
                                                  Body body) {
  while (first <= last) {
    const int64_t count = std::min<int64_t>(last + 1 - first, (1 << 12) / kWorkPerSum<Int>);
    for (const int64_t end = first + count; first < end; ++first) body(first);
    workspace.check_interrupts(count * kWorkPerSum<Int>);
  }
}

template <class Int>
void copy_values(std::span<const Int> from, Int* to, Workspace& workspace) {
  for_each_index<Int>(0, std::ssize(from) - 1, workspace, [=](int64_t k) { to[k] = from[k]; });
}

// An array of integers of any width, which Buffer cannot hold.
template <class Int>
class Integers {
 public:
  explicit Integers(Workspace& workspace) : workspace_(workspace) {}

  // Grows to at least `size` elements, and may lose the contents.
  Int* reserve(int64_t size) {
    if (std::ssize(values_) < size) {
      values_ = {};
      values_ = arena_.emplace(workspace_).template make<Int>(size);
    }
    return values_.data();
  }

 private:
  Workspace& workspace_;
  std::optional<Arena> arena_;
  std::span<Int> values_;
};

// The last value computed on each diagonal of the grid. A region's L and R lie on the same
// diagonals, so crossing it changes them in place.
template <class Int>
class DiagonalValues {
 public:
  // Starts as the first row and column of the grid, which only one path reaches.
  DiagonalValues(const ExactGrid<Int>& grid, Workspace& workspace)
      : whole_(Region::whole(grid.grid())),
        storage_(workspace),
        main_diagonal_(storage_.reserve(whole_.rows + whole_.columns + 1) + whole_.rows) {
    main_diagonal_[0] = grid.origin_value();
    start_along(Side::kA, grid, workspace);
    start_along(Side::kB, grid, workspace);
  }

  // The region's cell (i, j) is at [j - i].
  [[nodiscard]] Int* at(const Region& region) const {
    return main_diagonal_ + region.column - region.row;
  }
  [[nodiscard]] std::span<Int> across(const Region& region) const {
    return {at(region) - region.rows, at(region) + region.columns + 1};
  }
  // The value of the grid's last cell, once all of it is crossed.
  [[nodiscard]] const Int& last_value() const { return at(whole_)[whole_.columns - whole_.rows]; }

 private:
  void start_along(Side side, const ExactGrid<Int>& grid, Workspace& workspace) {
    const TermLayout layout = grid.layout();
    const bool pairs = !grid.grid().measure().has_gaps();
    const Int* const first_of_other = grid.terms(side == Side::kA ? Side::kB : Side::kA, 1);
    const Int* point = grid.terms(side, whole_.start(side) + 1);
    const int64_t direction = side == Side::kA ? -1 : 1;
    Int* place = main_diagonal_;
    Int value = *place;
    in_pieces<1 << 6>(whole_.length(side), workspace, [&](int64_t /*first*/, int64_t count) {
      workspace.check_interrupts(count * grid.work_per_weight());
      for (; count > 0; --count, point += layout.size()) {
        value += layout.side_cost(point);
        if (pairs) value += layout.distance(point, first_of_other, false);
        *(place += direction) = value;
      }
    });
  }

  Region whole_;
  Integers<Int> storage_;
  Int* main_diagonal_;
};

}  // namespace timewarp::gold_sharir
