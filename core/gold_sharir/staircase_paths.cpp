#include "core/gold_sharir/staircase_paths.hpp"

namespace timewarp::gold_sharir {

StaircasePaths::StaircasePaths(BoxShape shape, const Grid& grid, const SignAssignment& signs,
                               Workspace& workspace)
    : shape_(shape),
      layout_(grid),
      signs_(signs),
      side_steps_pair_(!grid.measure().has_gaps()),
      diagonal_cuts_corners_(side_steps_pair_ && costs_of(grid).diagonal_weight <= 1 &&
                             costs_of(grid).side_cost >= 0),
      choices_(&workspace),
      moves_(int64_t{shape.l_size()} * shape.cell_count(), Move::kDiagonal, workspace) {
  for (int v = 0; v < shape.l_size(); ++v) {
    for (int cell = 0; cell < shape.cell_count(); ++cell) {
      if (reaches(v, shape.position(cell))) choices_.push_back({v, shape.position(cell)});
    }
  }
}

bool StaircasePaths::reaches(int v, Position position) const {
  const Position start = shape_.l_position(v);
  if (position.on_l()) return position == start;
  return position.row >= start.row && position.column >= start.column;
}

bool StaircasePaths::is_candidate(const Choice& choice, Move move) const {
  const Position before = choice.cell.before(move);
  if (!reaches(choice.v, before)) return false;
  if (!diagonal_cuts_corners_ || move == Move::kDiagonal || before.on_l()) return true;
  const Move earlier = this->move(choice.v, before);
  return earlier == Move::kDiagonal || earlier == move;
}

void StaircasePaths::compare(const Choice& choice, Move holder, Move challenger,
                             Inequality& inequality) const {
  const auto step_back = [&](Position cell, Move move, int multiple) {
    for (const Side side : {Side::kA, Side::kB}) {
      LinearForm& form = inequality.form(side);
      for_each_term(side, cell, move, [&](int term, int sign) { form.add(term, sign * multiple); });
    }
    return cell.before(move);
  };
  Position held = step_back(choice.cell, holder, 1);
  Position rival = step_back(choice.cell, challenger, -1);
  // From where the two paths meet back to L, they cancel.
  while (held != rival) {
    if (held.row + held.column >= rival.row + rival.column) {
      held = step_back(held, move(choice.v, held), 1);
    } else {
      rival = step_back(rival, move(choice.v, rival), -1);
    }
  }
}

}  // namespace timewarp::gold_sharir
