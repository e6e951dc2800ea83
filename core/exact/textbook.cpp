#include "core/exact/textbook.hpp"

#include <algorithm>

#include "core/base/assert.hpp"
#include "core/base/buffer.hpp"
#include "core/measures/registry.hpp"

namespace timewarp::textbook {
namespace {

// The best move into each cell of the corridor.
class MoveTable {
 public:
  MoveTable(const Grid& grid, Workspace& workspace)
      : grid_(grid),
        stride_(std::min(grid.corridor().width(), grid.columns() + 1)),
        bits_(grid.rows() * stride_ / 4 + 1, 0, workspace) {}

  void set(int64_t i, int64_t j, Move move) {
    const int64_t cell = index(i, j);
    bits_[cell / 4] |= static_cast<uint8_t>(static_cast<int>(move) << (cell % 4 * 2));
  }
  [[nodiscard]] Move get(int64_t i, int64_t j) const {
    const int64_t cell = index(i, j);
    return static_cast<Move>((bits_[cell / 4] >> (cell % 4 * 2)) & 3);
  }

 private:
  [[nodiscard]] int64_t index(int64_t i, int64_t j) const {
    return (i - 1) * stride_ + j - grid_.corridor_columns(i).first;
  }

  const Grid& grid_;
  int64_t stride_;
  Buffer<uint8_t> bits_;
};

// Overwrites a range of `row`, and returns its last cell's old value. It is not inlined, since the
// caller's interrupt checks would make the compiler keep `left` in memory and halve the speed.
template <class Cell>
[[gnu::noinline]] double overwrite(double* row, Columns stretch, double diagonal, double left,
                                   Cell cell) {
  for (int64_t j = stretch.first; j <= stretch.last; ++j) {
    const double up = row[j];
    row[j] = left = cell(j, Ways{diagonal, up, left});
    diagonal = up;
  }
  return diagonal;
}

// Overwrites `row` with row i. `cell(j, predecessors)` gives a cell's value.
template <class Cell>
void advance(const Grid& grid, int64_t i, double* row, Workspace& workspace, Cell cell) {
  const Columns columns = grid.corridor_columns(i);
  const int64_t piece = Workspace::kPollInterval / grid.work_per_cell() + 1;
  double diagonal = row[columns.first - 1];
  for (int64_t j = columns.first; j <= columns.last; j += piece) {
    const Columns stretch = columns.within({j, j + piece - 1});
    diagonal = overwrite(row, stretch, diagonal, j > columns.first ? row[j - 1] : kInfinity, cell);
    workspace.check_interrupts(stretch.count() * grid.work_per_cell());
  }
}

// `advance_row(i, row)` handles each row after the origin's.
template <class AdvanceRow>
double fill(const Grid& grid, Workspace& workspace, AdvanceRow advance_row) {
  Buffer<double> storage(grid.columns() + 2, kInfinity, workspace);
  double* row = storage.data() + 1;
  const int64_t origin = grid.origin();
  advance(grid, origin, row, workspace, [&](int64_t j, Ways before) {
    return j == origin ? grid.origin_value() : grid.ways_into(origin, j, before).along_b;
  });
  for (int64_t i = origin + 1; i <= grid.rows(); ++i) {
    advance_row(i, row);
    if (i % 64 == 0)
      workspace.report_progress("sweeping",
                                static_cast<double>(i) / static_cast<double>(grid.rows()));
  }
  return row[grid.columns()];
}

// The loop that a library would write for one measure and metric.
template <class M, MetricKind kKind, bool kUnivariate>
double specialised_distance(const Grid& grid, Workspace& workspace) {
  const Parameters given = grid.measure().parameters;
  const Metric metric = grid.metric();
  const int64_t coordinates = kUnivariate ? 1 : grid.coordinates();
  const float* b = grid.b().values;
  return fill(grid, workspace, [&](int64_t i, double* row) {
    const Point p = grid.point(grid.a(), i - 1);
    const Columns paired = grid.window().columns_in(i);
    const auto distance_to = [=](int64_t j) {
      return point_distance<kKind>(metric, p.at, b + (j - 1) * coordinates, coordinates);
    };
    // As a fair baseline, it skips the options that are not in use. Rounding is monotone, so adding
    // a shared cost after the minimum matches the definition bit for bit.
    if (std::is_same_v<M, Dtw> && given.numbers == Numbers<double>{0, 1}) {
      return advance(grid, i, row, workspace,
                     [=](int64_t j, Ways before) { return before.least() + distance_to(j); });
    }
    if (std::is_same_v<M, Ged> && given.vector.empty()) {
      return advance(grid, i, row, workspace, [=, rho = given.numbers[0]](int64_t j, Ways before) {
        const double matched = paired.contains(j) ? before.diagonal + distance_to(j) : kInfinity;
        return Ways{matched, before.along_a + rho, before.along_b + rho}.least();
      });
    }
    advance(grid, i, row, workspace, [=, &grid](int64_t j, Ways before) {
      constexpr bool kHasGaps = M::kType.border == Border::kGaps;
      if (kHasGaps && j == 0) return before.along_a + grid.measure().gap(p);
      const float* q = b + (j - 1) * coordinates;
      const bool pairs = !kHasGaps || paired.contains(j);
      const double d = pairs ? distance_to(j) : kInfinity;
      const Point other{q, j > 1 ? q - coordinates : q, coordinates, p.metric};
      return M::definition(given, before, {p, other, d, std::abs(i - j)}).least();
    });
  });
}

// For any window and step pattern. Calls `note(i, j, best stride)` for each cell but a start.
template <class Note>
PathEnd fill_by_strides(const Grid& grid, Workspace& workspace, Counts& counts, Note note) {
  constexpr int64_t kRows = kMostStrideRows + 1;
  const int64_t origin = grid.origin();
  const Window& window = grid.window();
  Buffer<double> values(kRows * (grid.columns() + 1), workspace);
  std::array<Columns, kRows> columns{};
  const auto place = [&](int64_t i, int64_t j) { return i % kRows * (grid.columns() + 1) + j; };
  const auto value = [&](int64_t i, int64_t j) {
    return i >= origin && columns.at(i % kRows).contains(j) ? values[place(i, j)] : kInfinity;
  };
  PathEnd end;
  for (int64_t i = origin; i <= grid.rows(); ++i) {
    const Columns row = columns.at(i % kRows) = grid.corridor_columns(i);
    for (int64_t j = row.first; j <= row.last; ++j) {
      double& cell = values[place(i, j)];
      if (origin == 0 ? i + j == 0 : window.is_start(i, j)) {
        cell = origin == 0 ? 0 : grid.pair_distance(i, j);
      } else {
        const Grid::Choice best = grid.best_way_into(i, j, value);
        cell = best.value;
        note(i, j, best.stride);
      }
      if ((i == grid.rows() && j >= window.first_end) ||
          (j == grid.columns() && i >= window.first_end_row))
        end.offer({grid.end_value(cell, i, j), i, j});
      workspace.check_interrupts(16 * grid.work_per_cell());
    }
    counts.cells += i > 0 ? row.within({1, row.last}).count() : 0;
    if (i % 64 == 0)
      workspace.report_progress("sweeping",
                                static_cast<double>(i) / static_cast<double>(grid.rows()));
  }
  return end;
}

Alignment align_by_strides(const Grid& grid, Workspace& workspace, Counts& counts) {
  const int64_t width = std::min(grid.corridor().width(), grid.columns() + 1);
  Buffer<uint8_t> strides((grid.rows() + 1) * width, workspace);
  const auto at = [&](int64_t i, int64_t j) -> uint8_t& {
    return strides[i * width + j - grid.corridor().band_in(i, 0).first];
  };
  const PathEnd end = fill_by_strides(
      grid, workspace, counts,
      [&](int64_t i, int64_t j, int stride) { at(i, j) = static_cast<uint8_t>(stride); });
  if (!end.has_path(grid)) return {kInfinity, {}};
  Walk walk(grid, end, workspace);
  while (!walk.is_at_border()) walk.stride_back(at(walk.i(), walk.j()));
  return {end.value, walk.finish()};
}

double any_distance(const Grid& grid, Workspace& workspace) {
  return fill(grid, workspace, [&](int64_t i, double* row) {
    advance(grid, i, row, workspace,
            [&](int64_t j, Ways before) { return grid.ways_into(i, j, before).least(); });
  });
}

}  // namespace

// The benchmarks' baselines get a loop of their own.
double distance(const Grid& grid, Workspace& workspace, Counts& counts) {
  TIMEWARP_ASSERT(!grid.a().empty() && !grid.b().empty());
  if (!grid.comparison().paths.is_usual())
    return fill_by_strides(grid, workspace, counts, [](int64_t, int64_t, int) {}).value;
  counts.cells += grid.corridor().cell_count();
  return with_measure(grid.measure(), [&]<class M>(M) {
    return with_metric_kind(grid.metric().kind, [&]<MetricKind kKind>() {
      constexpr bool kIsBaseline = std::is_same_v<M, Dtw> || std::is_same_v<M, Ged>;
      if constexpr (kKind == MetricKind::kL1 ||
                    (kIsBaseline && kKind == MetricKind::kSquaredEuclidean)) {
        if (grid.coordinates() == 1) return specialised_distance<M, kKind, true>(grid, workspace);
      }
      if constexpr (kIsBaseline && !is_spherical(kKind))
        return specialised_distance<M, kKind, false>(grid, workspace);
      return any_distance(grid, workspace);
    });
  });
}

Alignment align(const Grid& grid, Workspace& workspace, Counts& counts) {
  TIMEWARP_ASSERT(!grid.a().empty() && !grid.b().empty());
  if (!grid.comparison().paths.is_usual()) return align_by_strides(grid, workspace, counts);
  counts.cells += grid.corridor().cell_count();
  MoveTable moves(grid, workspace);
  const double distance = fill(grid, workspace, [&](int64_t i, double* row) {
    with_measure(grid.measure(), [&]<class M>(M) {
      advance(grid, i, row, workspace, [&](int64_t j, Ways before) {
        const Ways totals = grid.ways_into<M>(i, j, before);
        moves.set(i, j, totals.best());
        return totals.least();
      });
    });
  });
  require_finite_distance(distance);
  Walk walk(grid, workspace);
  while (!walk.is_at_border()) {
    walk.step_back(moves.get(walk.i(), walk.j()));
    workspace.check_interrupts(1);
  }
  return {distance, walk.finish()};
}

}  // namespace timewarp::textbook
