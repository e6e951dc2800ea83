#pragma once

#include <cstdint>
#include <memory_resource>
#include <vector>

#include "core/base/workspace.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "core/gold_sharir/staircase_paths.hpp"

// The paper's rows-cost and columns-cost of a path: the shares that A_i and B_j have in its cost.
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
  explicit CostProgram(Workspace& workspace) : steps_(&workspace), parts_(&workspace) {}

  void compile(const StaircasePaths& paths, Side side);

  [[nodiscard]] int64_t work() const { return std::ssize(steps_) + std::ssize(parts_); }
  [[nodiscard]] static int scratch_size(BoxShape shape) { return shape.cell_count() + 1; }

  // Writes the cost of each admissible pair.
  template <class Int>
  void run(const Int* terms, Int* scratch, Int* costs) const {
    scratch[kAtL] = 0;
    const Part* part = parts_.data();
    for (const Step& step : steps_) {
      Int cost = scratch[step.from];
      for (; part != parts_.data() + step.parts_end; ++part) cost += terms[part->term] * part->sign;
      scratch[step.to] = cost;
      if (step.pair != kNotOnR) costs[step.pair] = cost;
    }
  }

 private:
  static constexpr int kAtL = 0;
  static constexpr int kNotOnR = -1;

  // Extends a path by one edge. `from` and `to` are places in the scratch array.
  struct Step {
    int from;
    int to;
    int pair;
    int parts_end;
  };
  struct Part {
    int term;
    int sign;
  };

  std::pmr::vector<Step> steps_;
  std::pmr::vector<Part> parts_;
};

}  // namespace timewarp::gold_sharir
