#include "core/exact/frontier.hpp"

#include <algorithm>

#include "core/measures/registry.hpp"

namespace timewarp::sweep {
namespace {

constexpr int64_t kLongRun = 1024 * Strip::kTapeSteps;

}  // namespace

Frontier::Frontier(const Grid& grid, Workspace& workspace, Counts& counts)
    : grid_(grid),
      workspace_(workspace),
      counts_(counts),
      strip_(grid, workspace),
      storage_(strip_.depth() * strip_.height() + grid.columns() + 2 * strip_.overhang(),
               workspace),
      tape_(storage_.data()),
      values_(tape_ + strip_.depth() * strip_.height() + strip_.overhang()) {}

void Frontier::start(const Target& target) {
  row_ = grid_.origin();
  const int64_t last = grid_.corridor_columns(row_).last;
  const int64_t piece = Workspace::kPollInterval / grid_.work_per_cell() + 1;
  int64_t j = row_;
  values_[j] = grid_.origin_value();
  // Along this row, a value plus its forced side steps never falls. So the first dead cell ends it.
  while (j < last && target.is_live(row_, j, values_[j])) {
    const int64_t count = std::min({piece, last - j, j + 32});
    extend_first_row(j + 1, j + count);
    workspace_.check_interrupts(count * grid_.work_per_cell());
    j += count;
  }
  if (row_ > 0) counts_.cells += j;
  live_ = {row_, j};
  trim(target);
}

void Frontier::extend_first_row(int64_t first, int64_t last) {
  const float* p = grid_.a().values;
  const Series b = grid_.b();
  const Parameters given = grid_.measure().parameters;
  if (row_ == 1) {
    with_metric_kind(grid_.metric().kind, [&]<MetricKind kKind>() {
      for (int64_t j = first; j <= last; ++j) {
        values_[j] = point_distance<kKind>(grid_.metric(), p, b.point(j - 1), b.coordinates);
      }
    });
    // In columns where a path may start, starting there is no worse than coming from the left.
    first = std::max(first, grid_.window().last_start + 1);
  }
  if (first > last) return;
  with_measure(grid_.measure(), [&]<class M>(M) {
    double value = values_[first - 1];
    for (int64_t j = first; j <= last; values_[j++] = value) {
      if constexpr (M::kType.border == Border::kGaps) {
        value += M::gap(given, grid_.point(b, j - 1));
      } else {
        value = M::definition(given, {value, value, value},
                              {grid_.point(grid_.a(), 0), grid_.point(b, j - 1), values_[j], j - 1})
                    .along_b;
      }
    }
  });
}

void Frontier::trim(const Target& target) {
  live_ = live_.within(grid_.corridor_columns(row_)).within({0, target.column()});
  if (!target.prunes()) return;
  const auto dead = [&](int64_t j) {
    workspace_.check_interrupts(1);
    return !target.is_live(row_, j, values_[j]);
  };
  while (!live_.empty() && dead(live_.first)) ++live_.first;
  while (!live_.empty() && dead(live_.last)) --live_.last;
}

const double* Frontier::above(int64_t first, int64_t steps) {
  const int64_t end = first + steps;
  std::fill(values_ + first, values_ + std::clamp(live_.first, first, end), kInfinity);
  std::fill(values_ + std::clamp(live_.last + 1, first, end), values_ + end, kInfinity);
  return values_ + first;
}

// The new row overwrites the old one, which the strip's first row has passed by then.
void Frontier::run(int64_t first, int64_t steps, int64_t rows, int64_t first_wanted) {
  const int64_t lag = strip_.height() - 1;
  const int64_t end = first + steps;
  // The last row of a strip that is not full can only be read from a tape.
  const int64_t tape_from =
      rows == strip_.height() ? end
                              : std::clamp(strip_.round_down(first_wanted + rows - 1), first, end);
  if (first < tape_from) {
    strip_.run(first, tape_from - first, above(first, tape_from - first), values_ + first - lag);
  }
  const int64_t slot = strip_.slot(rows - 1);
  for (int64_t step = tape_from; step < end; step += strip_.depth()) {
    // The strip's own last row is not wanted, and lands in the overhang.
    strip_.run(step, strip_.depth(), above(step, strip_.depth()), values_ - strip_.overhang(),
               tape_);
    for (int64_t s = 0; s < strip_.depth(); ++s) {
      values_[step + s - (rows - 1)] = tape_[s * strip_.height() + slot];
    }
  }
}

bool Frontier::strip_is_live(const Target& target, int64_t rows, int64_t last_step) {
  const std::span<const double> state = strip_.state();
  const int64_t lanes = strip_.height() / strip_.depth();
  for (int64_t lane = lanes - 1; lane >= 0; --lane) {
    for (int64_t k = 0; k < strip_.depth(); ++k) {
      const int64_t r = lane * strip_.depth() + k;
      const int64_t slot = k * lanes + lane;
      if (r < rows && (target.is_live(row_ + r + 1, last_step - r, state[slot]) ||
                       target.is_live(row_ + r, last_step - r, state[strip_.height() + slot]))) {
        return true;
      }
    }
  }
  return false;
}

void Frontier::count_cells(int64_t rows, int64_t first, int64_t steps) {
  const Columns top = grid_.corridor().columns_in(row_ + 1);
  const Columns bottom = grid_.corridor().columns_in(row_ + rows);
  if (top.count() == grid_.columns() && bottom.count() == grid_.columns() && first <= 1 &&
      first + steps - rows >= grid_.columns()) {
    counts_.cells += rows * grid_.columns();
    return;
  }
  for (int64_t r = 0; r < rows; ++r) {
    const Columns covered{std::max<int64_t>(first - r, 1), first + steps - 1 - r};
    counts_.cells += covered.within(grid_.corridor_columns(row_ + 1 + r)).count();
  }
}

void Frontier::advance(const Target& target, Columns route) {
  const int64_t first_wanted = std::min(target.column(), grid_.window().first_end);
  const int64_t rows = std::min(strip_.height(), target.row() - row_);
  const bool arrives = row_ + rows == target.row();
  live_ = live_.within(route);
  if (!live_.empty()) {
    const int64_t last_column =
        std::min({route.last, target.column(), grid_.corridor_columns(row_ + rows).last});
    const int64_t first = strip_.round_down(live_.first);
    const int64_t end = strip_.round_up(last_column + rows);
    // Up to here live cells may still come from above; beyond, only from the strip itself.
    const int64_t sure_end = std::min(end, strip_.round_up(live_.last + 1));
    strip_.begin(row_);
    int64_t step = first;
    while (step < end && (step < sure_end || strip_is_live(target, rows, step - 1))) {
      const int64_t stop = target.prunes() && step < sure_end ? sure_end : end;
      const bool probing = target.prunes() && step >= sure_end;
      const int64_t steps = std::min(stop - step, probing ? 2 * Strip::kTapeSteps : kLongRun);
      run(step, steps, rows, first_wanted);
      step += steps;
    }
    count_cells(rows, first, step - first);
    live_ = {std::max(live_.first, arrives ? first_wanted : 0), std::min(last_column, step - rows)};
  }
  row_ += rows;
  trim(target);
}

Checkpoint Frontier::save() const {
  Checkpoint checkpoint{row_, live_, Buffer<double>(live_.count(), workspace_)};
  copy_in_pieces(values_ + live_.first, live_.count(), checkpoint.values.data(), workspace_);
  return checkpoint;
}

void Frontier::restore(const Checkpoint& checkpoint, const Target& target) {
  row_ = checkpoint.row;
  live_ = checkpoint.live.within({0, target.column()});
  copy_in_pieces(checkpoint.values.data(), live_.count(), values_ + live_.first, workspace_);
  trim(target);
}

}  // namespace timewarp::sweep
