#pragma once

#include <cstdint>
#include <memory_resource>
#include <vector>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/staircase_paths.hpp"

// Equation (7): a path costs its "rows-cost", a sum over A_i, less its "columns-cost" over B_j.
namespace timewarp::gold_sharir {

// The costs of a box's shortest paths, by BoxShape::pair.
template <class Int>
struct PathCosts {
  const Int* rows;
  const Int* columns;

  [[nodiscard]] Int operator[](int pair) const { return rows[pair] - columns[pair]; }
};

// The additions that turn a block's terms into its share of each path of one signature. They are
// listed once, and run for every block that has the signature.
class CostProgram {
 public:
  explicit CostProgram(Workspace& workspace) : edges_(&workspace), parts_(&workspace) {}

  void compile(const StaircasePaths& paths, Side side) {
    const BoxShape shape = paths.shape();
    const auto place = [shape](Position cell) { return cell.on_l() ? kAtL : shape.cell(cell) + 1; };
    edges_.clear();
    parts_.clear();
    for (const auto& [v, cell] : paths.choices()) {
      const Move move = paths.move(v, cell);
      paths.for_each_term(side, cell, move, [this](int term, int sign) {
        parts_.push_back({term, sign});
      });
      edges_.push_back({.from = place(cell.before(move)),
                        .to = place(cell),
                        .pair = shape.on_r(cell) ? shape.pair(v, shape.r_index(cell)) : kNotOnR,
                        .parts_end = static_cast<int>(parts_.size())});
    }
  }

  [[nodiscard]] int64_t work() const { return std::ssize(edges_) + std::ssize(parts_); }
  [[nodiscard]] static int scratch_size(BoxShape shape) { return shape.cell_count() + 1; }

  // Writes the cost of each admissible pair.
  template <class Int>
  void run(const Int* terms, Int* scratch, Int* costs) const {
    scratch[kAtL] = 0;
    const Part* part = parts_.data();
    for (const Edge& edge : edges_) {
      Int cost = scratch[edge.from];
      for (; part != parts_.data() + edge.parts_end; ++part)
        cost += terms[part->term] * part->multiple;
      scratch[edge.to] = cost;
      if (edge.pair != kNotOnR) costs[edge.pair] = cost;
    }
  }

 private:
  static constexpr int kAtL = 0;
  static constexpr int kNotOnR = -1;

  // Extends a path. `from` and `to` are places in the scratch array.
  struct Edge {
    int from;
    int to;
    int pair;
    int parts_end;
  };

  std::pmr::vector<Edge> edges_;
  std::pmr::vector<Part> parts_;
};

}  // namespace timewarp::gold_sharir
