#include "core/gold_sharir/path_costs.hpp"

namespace timewarp::gold_sharir {

void CostProgram::compile(const StaircasePaths& paths, Side side) {
  const BoxShape shape = paths.shape();
  const auto place = [shape](Position cell) { return cell.on_l() ? kAtL : shape.cell(cell) + 1; };
  steps_.clear();
  parts_.clear();
  for (const auto& [v, cell] : paths.choices()) {
    const Move move = paths.move(v, cell);
    paths.for_each_term(side, cell, move, [this](int term, int sign) {
      parts_.push_back({term, sign});
    });
    steps_.push_back({.from = place(cell.before(move)),
                      .to = place(cell),
                      .pair = shape.on_r(cell) ? shape.pair(v, shape.r_index(cell)) : kNotOnR,
                      .parts_end = static_cast<int>(parts_.size())});
  }
}

}  // namespace timewarp::gold_sharir
