#pragma once

#include <algorithm>
#include <cstdint>
#include <memory_resource>
#include <vector>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/real_ram.hpp"
#include "core/gold_sharir/runs.hpp"
#include "core/measures/grid.hpp"

namespace timewarp::gold_sharir {

// Every product is taken once, for each point, so that the algorithm proper only adds and compares.
// A point becomes these terms, in this order:
//
//   its projection on each axis: a coordinate, or a facet of a polyhedral metric
//   the same times diagonal_weight, unless that is 1
//   the cost of a side step onto it, unless there is none
struct TermLayout {
  explicit TermLayout(const Grid& grid)
      : axes(static_cast<int>(grid.metric().facet_count != 0 ? grid.metric().facet_count
                                                             : grid.coordinates())),
        sums_axes(grid.metric().kind == MetricKind::kL1),
        weighs_diagonal(costs_of(grid).diagonal_weight != 1),
        has_side_cost(costs_of(grid).side_cost != 0 || !costs_of(grid).side_slope.empty()),
        size_(side_cost_term() + (has_side_cost ? 1 : 0)) {}

  [[nodiscard]] int axis_term(int axis, bool diagonal) const {
    return diagonal && weighs_diagonal ? axes + axis : axis;
  }
  [[nodiscard]] int side_cost_term() const { return weighs_diagonal ? 2 * axes : axes; }
  [[nodiscard]] int size() const { return size_; }

  // Between the points that have these terms. With `diagonal`, times diagonal_weight.
  template <class Int>
  [[nodiscard]] Int distance(const Int* p, const Int* q, bool diagonal) const {
    const auto apart = [&](int axis) -> Int {
      const Int difference = p[axis_term(axis, diagonal)] - q[axis_term(axis, diagonal)];
      return difference < 0 ? -difference : difference;
    };
    Int total = apart(0);
    for (int axis = 1; axis < axes; ++axis) {
      total = sums_axes ? total + apart(axis) : std::max(total, apart(axis));
    }
    return total;
  }
  // What a side step onto a point adds, apart from a distance.
  template <class Int>
  [[nodiscard]] Int side_cost(const Int* terms) const {
    return has_side_cost ? terms[side_cost_term()] : Int{0};
  }

  int axes;
  // A distance is the sum of the absolute differences along the axes, or else the largest.
  bool sums_axes;
  bool weighs_diagonal;
  bool has_side_cost;

 private:
  int size_;
};

// A grid with its weights as integers.
template <class Int>
class ExactGrid {
 public:
  ExactGrid(const Grid& grid, Scale scale, Workspace& workspace)
      : grid_(grid),
        layout_(grid),
        scale_(scale),
        a_(terms_of(grid.a(), workspace)),
        b_(terms_of(grid.b(), workspace)) {}

  // Narrows a grid of wider integers. Its edge_bound must fit in Int.
  template <class Wide>
  ExactGrid(const ExactGrid<Wide>& wide, Workspace& workspace)
      : grid_(wide.grid_),
        layout_(wide.layout_),
        scale_(wide.scale_),
        a_(narrowed(wide.a_, workspace)),
        b_(narrowed(wide.b_, workspace)) {}

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const TermLayout& layout() const { return layout_; }
  [[nodiscard]] double round(const Int& value) const { return scale_.round(value); }
  [[nodiscard]] int64_t work_per_weight() const { return layout_.size() * kWorkPerSum<Int>; }

  // The terms of the point at this row or column, followed by those of the later points.
  [[nodiscard]] const Int* terms(Side side, int64_t index) const {
    return (side == Side::kA ? a_ : b_).data() + (index - 1) * layout_.size();
  }

  [[nodiscard]] Int origin_value() const {
    return grid_.origin() == 1 ? pair_distance(1, 1) : Int{0};
  }
  // The weight of the edge that enters the cell (i, j) by `move`.
  [[nodiscard]] Int weight(int64_t i, int64_t j, Move move) const {
    if (move == Move::kDiagonal) return pair_distance(i, j, true);
    const Int side = move == Move::kAlongA ? side_cost(Side::kA, i) : side_cost(Side::kB, j);
    return grid_.measure().has_gaps() ? side : side + pair_distance(i, j);
  }
  [[nodiscard]] Int side_cost(Side side, int64_t index) const {
    return layout_.side_cost(terms(side, index));
  }
  [[nodiscard]] Int pair_distance(int64_t i, int64_t j, bool diagonal = false) const {
    return layout_.distance(terms(Side::kA, i), terms(Side::kB, j), diagonal);
  }

  // An upper bound on the magnitude of any edge's weight.
  [[nodiscard]] Int edge_bound(Workspace& workspace) const {
    Int largest = 0;
    for (const std::pmr::vector<Int>* terms : {&a_, &b_}) {
      for (const Int& term : *terms) {
        largest = std::max<Int>(largest, term < 0 ? -term : term);
        workspace.check_interrupts(kWorkPerSum<Int>);
      }
    }
    return largest * (2 * (layout_.sums_axes ? layout_.axes : 1) + 1);
  }

 private:
  template <class>
  friend class ExactGrid;

  template <class Wide>
  static std::pmr::vector<Int> narrowed(const std::pmr::vector<Wide>& wide, Workspace& workspace) {
    std::pmr::vector<Int> terms(&workspace);
    terms.reserve(wide.size());
    for (const Wide& term : wide) {
      terms.push_back(static_cast<Int>(term));
      workspace.check_interrupts(1);
    }
    return terms;
  }

  [[nodiscard]] Int dot(const double* vector, const float* point, double factor) const {
    Int total = 0;
    for (int64_t c = 0; c < grid_.coordinates(); ++c) {
      total += scale_.product<Int>({Dyadic(factor), Dyadic(vector[c]), Dyadic(point[c])});
    }
    return total;
  }

  [[nodiscard]] Int projection(const float* point, int axis, double factor) const {
    const Metric& metric = grid_.metric();
    if (metric.facet_count == 0) return scale_.product<Int>({Dyadic(factor), Dyadic(point[axis])});
    return dot(&metric.facets[axis * grid_.coordinates()], point, factor);
  }

  [[nodiscard]] Int side_cost(const float* point) const {
    const LinearCosts& costs = costs_of(grid_);
    const Int flat = scale_.product<Int>({Dyadic(costs.side_cost)});
    return costs.side_slope.empty() ? flat : flat + dot(costs.side_slope.data(), point, 1);
  }

  [[nodiscard]] std::pmr::vector<Int> terms_of(const Series& series, Workspace& workspace) const {
    std::pmr::vector<Int> terms(&workspace);
    terms.reserve(series.length * layout_.size());
    const int size = layout_.size();
    for (int64_t i = 0; i < series.length;) {
      const float* point = series.point(i);
      for (int term = 0; term < layout_.side_cost_term(); ++term) {
        const double factor = term < layout_.axes ? 1 : costs_of(grid_).diagonal_weight;
        terms.push_back(projection(point, term % layout_.axes, factor));
        workspace.check_interrupts(8 * series.coordinates * kWorkPerSum<Int>);
      }
      if (layout_.has_side_cost) terms.push_back(side_cost(point));
      // Copy these terms to the equal points that follow, in batches that double.
      const int64_t first = i++;
      for (const int64_t end = end_of_run(series, first, workspace); i < end;) {
        const int64_t count = std::min({end - i, i - first, int64_t{64}});
        terms.resize((i + count) * size);
        std::copy_n(&terms[first * size], count * size, &terms[i * size]);
        workspace.check_interrupts(count * work_per_weight());
        i += count;
      }
    }
    return terms;
  }

  const Grid& grid_;
  TermLayout layout_;
  Scale scale_;
  std::pmr::vector<Int> a_;
  std::pmr::vector<Int> b_;
};

}  // namespace timewarp::gold_sharir
