#include "core/exact/textbook.hpp"

#include <algorithm>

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

// Overwrites `row` with row i. `cell(j, predecessors)` gives a cell's value.
template <class Cell>
[[gnu::always_inline]] inline void advance(const Grid& grid, int64_t i, double* row,
                                           Workspace& workspace, Cell cell) {
  const Columns columns = grid.corridor_columns(i);
  const int64_t piece = Workspace::kPollInterval / grid.work_per_cell() + 1;
  double diagonal = row[columns.first - 1];
  double left = kInfinity;
  for (int64_t j = columns.first; j <= columns.last;) {
    const int64_t count = std::min(piece, columns.last + 1 - j);
    for (const int64_t end = j + count; j < end; ++j) {
      const double up = row[j];
      row[j] = left = cell(j, Ways{diagonal, up, left});
      diagonal = up;
    }
    workspace.spend(count * grid.work_per_cell());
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
template <class M, MetricKind kKind, bool kOnLine>
double specialised_distance(const Grid& grid, Workspace& workspace) {
  const Parameters given = grid.measure().parameters;
  const Metric metric = grid.metric();
  const int64_t coordinates = kOnLine ? 1 : grid.coordinates();
  const float* b = grid.b().values;
  return fill(grid, workspace, [&](int64_t i, double* row) {
    const float* p = grid.a().point(i - 1);
    const Columns paired = grid.window().columns_in(i);
    advance(grid, i, row, workspace, [=, &grid](int64_t j, Ways before) {
      constexpr bool kHasGaps = M::kType.border == Border::kGaps;
      if (kHasGaps && j == 0) return before.along_a + grid.measure().gap(p);
      const float* q = b + (j - 1) * coordinates;
      const bool pairs = !kHasGaps || paired.contains(j);
      const double d = pairs ? point_distance<kKind>(metric, p, q, coordinates) : kInfinity;
      return M::definition(given, before, {p, q, d}).least();
    });
  });
}

}  // namespace

double distance(const Grid& grid, Workspace& workspace) {
  return with_measure(grid.measure(), [&]<class M>(M) {
    return with_metric_kind(grid.metric().kind, [&]<MetricKind kKind>() {
      if constexpr (kKind == MetricKind::kL1 || kKind == MetricKind::kSquaredEuclidean) {
        if (grid.coordinates() == 1) return specialised_distance<M, kKind, true>(grid, workspace);
      }
      return specialised_distance<M, kKind, false>(grid, workspace);
    });
  });
}

Alignment align(const Grid& grid, Workspace& workspace) {
  MoveTable moves(grid, workspace);
  const double distance = fill(grid, workspace, [&](int64_t i, double* row) {
    advance(grid, i, row, workspace, [&](int64_t j, Ways before) {
      const Ways totals = grid.ways_into(i, j, before);
      moves.set(i, j, totals.best());
      return totals.least();
    });
  });
  require_finite_distance(distance);
  Walk walk(grid, workspace);
  while (walk.i() > grid.origin() && walk.j() > grid.origin()) {
    walk.step_back(moves.get(walk.i(), walk.j()));
    workspace.spend(1);
  }
  return {distance, walk.finish()};
}

}  // namespace timewarp::textbook
