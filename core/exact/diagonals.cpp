#include "core/exact/diagonals.hpp"

#include <algorithm>
#include <utility>

#include "core/base/assert.hpp"
#include "core/exact/channels.hpp"

namespace timewarp::sweep {
namespace {

constexpr int64_t kFirstSlot = DiagonalRun::kFirstSlot;
constexpr int64_t kSlack = DiagonalRun::kSlack;
// Halving any more rows than this leaves runs at least as deep as an Edge.
constexpr int64_t kFewestRows = 8;
// The rows between two checks for early abandoning. It also sizes the traceback's recorded runs.
constexpr int64_t kShortRun = 64;

int64_t reach_of(const Grid& grid, int64_t (*measure)(const Stride&)) {
  int64_t reach = 0;
  for (const Stride& stride : strides_of(grid.comparison().paths.step_pattern))
    reach = std::max(reach, measure(stride));
  return reach;
}

int64_t rows_back(const Grid& grid) {
  return reach_of(grid, [](const Stride& stride) -> int64_t { return stride.rows; });
}

int64_t steps_back(const Grid& grid) {
  return reach_of(grid,
                  [](const Stride& stride) -> int64_t { return stride.rows + stride.columns; });
}

// A step pattern limits the slope of a path, so only a parallelogram of cells lies between a start
// and an end. For series of one length that is a fifth to a half of the grid.
class ReachableCells {
 public:
  explicit ReachableCells(const Grid& grid) : grid_(grid) {
    for (const Stride& stride : strides_of(grid.comparison().paths.step_pattern)) {
      const double slope = stride.rows > 0 ? static_cast<double>(stride.columns) / stride.rows
                                           : static_cast<double>(grid.columns());
      shallowest_ = std::min(shallowest_, slope);
      steepest_ = std::max(steepest_, slope);
    }
  }

  // Part of the corridor's row. Like that row it is never empty, and neither end moves left.
  [[nodiscard]] Columns columns_in(int64_t i) const {
    const Columns all = grid_.corridor_columns(i);
    if (grid_.comparison().paths.step_pattern == StepPattern::kSymmetric1) return all;
    const auto columns_crossed = [](double slope, int64_t rows) {
      return static_cast<int64_t>(slope * static_cast<double>(rows));
    };
    // A stride also pairs the cells that it passes, up to this many rows from either of its ends.
    // One more column on each side allows for the truncation in `columns_crossed`.
    const int64_t earliest_row = i - kMostStrideRows;
    const int64_t latest_row = i + kMostStrideRows;
    const Window& window = grid_.window();
    const int64_t first =
        std::max(columns_crossed(shallowest_, earliest_row - window.last_start_row),
                 window.first_end - columns_crossed(steepest_, window.rows - earliest_row) - 1);
    const int64_t last =
        1 +
        std::min(window.last_start + columns_crossed(steepest_, latest_row - 1),
                 window.columns - columns_crossed(shallowest_, window.first_end_row - latest_row));
    return {std::clamp(first, all.first, all.last),
            std::clamp(std::max(first, last), all.first, all.last)};
  }

 private:
  const Grid& grid_;
  // In columns a row.
  double shallowest_ = 1;
  double steepest_ = 1;
};

class DiagonalSweep {
 public:
  DiagonalSweep(const Grid& grid, int64_t most_rows, Workspace& workspace, Counts& counts)
      : grid_(grid),
        workspace_(workspace),
        counts_(counts),
        reachable_(grid),
        channels_(channels_with_gaps(grid)),
        history_(steps_back(grid) + 1),
        // What a step touches should stay in the cache, and the step be short enough to cancel.
        height_(std::clamp(most_rows * 8 / (2 * history_ + 2 * grid.work_per_cell()), kFewestRows,
                           std::max(grid.rows() + 1, kFewestRows))),
        slots_((kFirstSlot + height_ + kSlack + 7) / 8 * 8),
        column_stride_(grid.columns() + 2 * kSlack),
        rows_((2 * history_ + channels_) * slots_, 0, workspace),
        columns_(channels_ * column_stride_, 0, workspace),
        spans_(2 * slots_, workspace) {
    const int64_t piece = Workspace::kPollInterval / 16 / grid.work_per_cell() + 1;
    for (int64_t first = 0; first < grid.columns(); first += piece) {
      const int64_t count = std::min(piece, grid.columns() - first);
      write_channels(grid, grid.b(), {first, 1, count},
                     {column_points() - 1 - first, -1, column_stride_});
      workspace.check_interrupts(count * grid.work_per_cell());
    }
  }

  [[nodiscard]] int64_t height() const { return height_; }
  [[nodiscard]] Columns columns_in(int64_t i) const { return reachable_.columns_in(i); }
  // The best path end so far in the last column.
  [[nodiscard]] const PathEnd& end() const { return end_; }

  // Sweeps from below `top` down to `row`, in runs of about height() rows. It stops at the first
  // edge for which `goes_on` is false.
  template <class GoesOn>
  Edge descend(const Edge& top, int64_t row, int64_t last_column, GoesOn goes_on) {
    Edge edge(grid_);
    for (const Edge* above = &top; above->row() < row; above = &edge) {
      const int64_t left = row - above->row();
      const int64_t runs = (left + height_ - 1) / height_;
      edge = run(*above, above->row() + left / runs, last_column, nullptr);
      if (!goes_on(edge)) break;
    }
    return edge;
  }

  // A run starts `history_` steps early, so that the history holds the edge above and the infinite
  // padding around it before the first cell is computed.
  [[nodiscard]] Columns steps_of(const Edge& above, int64_t row, int64_t last_column) const {
    const int64_t top = above.row() + 1;
    return {top + columns_in(top).first - history_,
            row + std::min(columns_in(row).last, last_column)};
  }

  Edge run(const Edge& above, int64_t row, int64_t last_column, double* record) {
    const int64_t top = above.row();
    const auto slot_of = [top](int64_t i) { return i - top - 1 + kFirstSlot; };
    const int64_t first_paired = std::max<int64_t>(top + 1 - (kMostStrideRows - 1), 1);
    for (int64_t i = std::min(first_paired, top + 1); i <= row; ++i) {
      const Columns cells = columns_in(i);
      const bool is_same = !grid_.measure().has_gaps() || i == 0;
      const Columns pairs = is_same ? cells : grid_.window().columns_in(i);
      spans_[slot_of(i)] = {i + cells.first, i + cells.last};
      spans_[slots_ + slot_of(i)] = {i + pairs.first, i + pairs.last};
      if (i > top && i > 0) counts_.cells += cells.within({1, last_column}).count();
    }
    double* row_points = rows_.data() + 2 * history_ * slots_;
    write_channels(grid_, grid_.a(), {first_paired - 1, 1, row + 1 - first_paired},
                   {row_points + slot_of(first_paired), 1, slots_});
    Edge below(grid_, row, last_column, workspace_);
    run_diagonals({grid_, workspace_, above, below, steps_of(above, row, last_column),
                   spans_.data(), spans_.data() + slots_, slot_of(first_paired), slots_, history_,
                   rows_.data(), row_points, column_points(), column_stride_, record, end_});
    return below;
  }

 private:
  double* column_points() { return columns_.data() + kSlack + grid_.columns(); }

  const Grid& grid_;
  Workspace& workspace_;
  Counts& counts_;
  ReachableCells reachable_;
  int64_t channels_;
  int64_t history_;
  int64_t height_;
  int64_t slots_;
  int64_t column_stride_;
  Buffer<double> rows_;
  Buffer<double> columns_;
  Buffer<Columns> spans_;
  PathEnd end_;
};

void report_row(const Grid& grid, const Edge& edge, Workspace& workspace) {
  workspace.report_progress("sweeping",
                            static_cast<double>(edge.row()) / static_cast<double>(grid.rows()));
}

PathEnd best_end(const Grid& grid, DiagonalSweep& sweep, double threshold, Workspace& workspace) {
  const Window& window = grid.window();
  // No end gives a partial path a lower end_value than the last cell does.
  const auto is_live = [&](double value) {
    return grid.end_value(value, grid.rows(), grid.columns()) <= threshold;
  };
  const Edge last = sweep.descend(Edge(grid), grid.rows(), grid.columns(), [&](const Edge& edge) {
    report_row(grid, edge, workspace);
    return threshold == kInfinity || edge.row() < window.last_start_row ||
           std::ranges::any_of(edge.values(), is_live);
  });
  PathEnd end = sweep.end();
  for (int64_t j = window.first_end; last.row() == grid.rows() && j <= grid.columns(); ++j) {
    end.offer({grid.end_value(last.at(grid.rows(), j), grid.rows(), j), grid.rows(), j});
    workspace.check_interrupts(1);
  }
  return end;
}

// The traceback. Halves the remaining rows until their cells fit in memory, one Edge per level.
class DiagonalTracer {
 public:
  DiagonalTracer(const Grid& grid, DiagonalSweep& sweep, const PathEnd& end, size_t record_bytes,
                 Workspace& workspace)
      : grid_(grid), sweep_(sweep), workspace_(workspace), walk_(grid, end, workspace) {
    const size_t budget = std::min(record_bytes, workspace.available_bytes() / 4);
    const int64_t steps = std::min(grid.corridor().width(), grid.columns()) + 2 * kShortRun;
    recorded_rows_ = std::clamp(static_cast<int64_t>(budget / sizeof(double)) / steps, kFewestRows,
                                std::min(sweep.height(), 4 * kShortRun));
  }

  Buffer<Step> trace() {
    walk_back_to(Edge(grid_));
    return walk_.finish();
  }

 private:
  [[nodiscard]] bool is_below(const Edge& edge) const {
    return walk_.i() > edge.row() && !walk_.is_at_border();
  }

  // NOLINTNEXTLINE(misc-no-recursion): each level halves the rows
  void walk_back_to(const Edge& top) {
    while (is_below(top) && walk_.i() - top.row() > recorded_rows_) {
      walk_back_to(sweep_.descend(top, (top.row() + walk_.i()) / 2, walk_.j(),
                                  [](const Edge&) { return true; }));
    }
    if (!is_below(top)) return;
    const int64_t rows = walk_.i() - top.row();
    const Columns steps = sweep_.steps_of(top, walk_.i(), walk_.j());
    double* record = record_.reserve(steps.count() * rows, workspace_);
    sweep_.run(top, walk_.i(), walk_.j(), record);
    const auto value = [&](int64_t i, int64_t j) {
      if (std::min(i, j) < grid_.origin() || !sweep_.columns_in(i).contains(j)) return kInfinity;
      return i <= top.row() ? top.at(i, j)
                            : record[(i + j - steps.first) * rows + i - top.row() - 1];
    };
    while (is_below(top))
      walk_.stride_back(grid_.best_way_into(walk_.i(), walk_.j(), value).stride);
    workspace_.report_progress(
        "tracing the path", 1 - static_cast<double>(walk_.i()) / static_cast<double>(grid_.rows()));
  }

  const Grid& grid_;
  DiagonalSweep& sweep_;
  Workspace& workspace_;
  Walk walk_;
  int64_t recorded_rows_;
  Buffer<double> record_;
};

}  // namespace

Edge::Edge(const Grid& grid, int64_t row, int64_t last_column, Workspace& workspace)
    : row_(row),
      depth_(rows_back(grid)),
      columns_{grid.corridor_columns(std::max(row + 1 - depth_, grid.origin())).first,
               std::min(grid.corridor_columns(row).last, last_column)},
      values_(columns_.count() * depth_, kInfinity, workspace) {}

double diagonal_distance(const Grid& grid, double threshold, const Tuning& tuning,
                         Workspace& workspace, Counts& counts) {
  TIMEWARP_ASSERT(tuning.diagonal_rows >= 8);
  const int64_t rows =
      std::min(tuning.diagonal_rows, threshold < kInfinity ? kShortRun : kNoRadius);
  DiagonalSweep sweep(grid, rows, workspace, counts);
  const double value = best_end(grid, sweep, threshold, workspace).value;
  return value <= threshold ? value : kInfinity;
}

Alignment diagonal_alignment(const Grid& grid, const Tuning& tuning, Workspace& workspace,
                             Counts& counts) {
  DiagonalSweep sweep(grid, tuning.diagonal_rows, workspace, counts);
  const PathEnd end = best_end(grid, sweep, kInfinity, workspace);
  if (!end.has_path(grid)) return {kInfinity, {}};
  const size_t record_bytes = std::max(
      tuning.checkpoint_bytes, 2 * tuning.checkpoint_rows * grid.columns() * sizeof(double));
  return {end.value, DiagonalTracer(grid, sweep, end, record_bytes, workspace).trace()};
}

Edge diagonal_last_row(const Grid& grid, Workspace& workspace) {
  Counts counts;
  return DiagonalSweep(grid, Tuning().diagonal_rows, workspace, counts)
      .descend(Edge(grid), grid.rows(), grid.columns(), [](const Edge&) { return true; });
}

}  // namespace timewarp::sweep
