#include "core/gold_sharir/partition.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/runs.hpp"

namespace timewarp::gold_sharir {
namespace {

// Measured nanoseconds in 64 bits, per boundary position unless the name says otherwise. Only their
// ratios matter, which wider integers change little where there is no SIMD.
constexpr double kConstantTimeInLanes = 0.6;
constexpr double kPlainConstantTime = 2;
constexpr double kConstantTime = 10;
constexpr double kOneSignTime = 90;
constexpr double kGapTime = 8;
constexpr double kStripEdgeTime = 12;
constexpr double kTimeToStartBox = 90;
constexpr double kTimeOfCellInFixedBox = 8;

constexpr int64_t kMostTableBytes = int64_t{64} << 20;
constexpr int64_t kProbesPerSide = 16;

int level_of(int64_t length) {
  return static_cast<int>(std::bit_width(static_cast<uint64_t>(length - 1)));
}

// A box of one sign keeps a number a position for each level of its range minima, and a few more.
int64_t longest_boundary(int64_t integer_bytes, const Workspace& workspace) {
  const auto room =
      static_cast<int64_t>(std::min<size_t>(workspace.available_bytes() / 4, kMostTableBytes));
  return room / ((level_of(room / integer_bytes + 1) + 4) * integer_bytes);
}

bool cells_take_lanes(const Grid& grid, bool fits_lanes) {
  return fits_lanes && TermLayout(grid).axes == 1;
}

// The time of one cell, relative to a cell of plain DTW in SIMD lanes.
double cell_effort(const Grid& grid, bool fits_lanes) {
  if (cells_take_lanes(grid, fits_lanes)) return is_plain_dtw(grid) ? 1 : 2;
  return 16 + 4 * TermLayout(grid).side_cost_term();
}

double constant_time(const Grid& grid, bool fits_lanes) {
  if (!is_plain_dtw(grid)) return kConstantTime;
  return fits_lanes ? kConstantTimeInLanes : kPlainConstantTime;
}

}  // namespace

bool is_plain_dtw(const Grid& grid) {
  const LinearCosts& costs = costs_of(grid);
  return !grid.measure().has_gaps() && costs.diagonal_weight == 1 && costs.side_cost == 0 &&
         costs.side_slope.empty();
}

BlockIndex::BlockIndex(const Series& series, int64_t origin, int finest_level, Workspace& workspace)
    : origin_(origin), finest_level_(finest_level) {
  find_runs(series, workspace);
  if (series.coordinates == 1 && series.length > origin) find_extents(series, workspace);
}

void BlockIndex::find_runs(const Series& series, Workspace& workspace) {
  int64_t runs = 0;
  for (int64_t k = 0; k < series.length; ++runs) k = end_of_run(series, k, workspace);
  run_ends_ = Buffer<int32_t>(runs, workspace);
  for (int64_t run = 0, k = 0; run < runs; ++run) {
    run_ends_[run] = static_cast<int32_t>(k = end_of_run(series, k, workspace));
  }
}

void BlockIndex::find_extents(const Series& series, Workspace& workspace) {
  const int64_t length = series.length - origin_;
  const float* values = series.values + origin_;
  const auto count_at = [length](int level) { return ((length - 1) >> level) + 1; };
  const int top = std::max(level_of(length), finest_level_);
  for (int level = finest_level_; level <= top; ++level) {
    level_starts_[level + 1] = level_starts_[level] + count_at(level);
  }
  extents_ = Buffer<Extent>(level_starts_[top + 1], workspace);
  const int32_t* run_end = run_ends_.data();
  for (int64_t block = 0; block < count_at(finest_level_); ++block) {
    const int64_t first = block << finest_level_;
    const int64_t end = std::min((block + 1) << finest_level_, length);
    Extent extent{values[first], values[first]};
    while (*run_end - origin_ <= first) ++run_end;
    for (int64_t k = *run_end - origin_; k < end; ++k) {
      extent = {std::min(extent.least, values[k]), std::max(extent.greatest, values[k])};
    }
    extents_[block] = extent;
    workspace.check_interrupts(end - first);
  }
  for (int level = finest_level_; level < top; ++level) {
    const Extent* halves = &extents_[level_starts_[level]];
    for (int64_t block = 0; block < count_at(level + 1); ++block) {
      const Extent first = halves[2 * block];
      const Extent second = halves[std::min(2 * block + 1, count_at(level) - 1)];
      extents_[level_starts_[level + 1] + block] = {std::min(first.least, second.least),
                                                    std::max(first.greatest, second.greatest)};
      workspace.check_interrupts(1);
    }
  }
}

std::span<const int32_t> BlockIndex::run_ends(int64_t start, int64_t length) const {
  const std::span<const int32_t> all = run_ends_.span();
  const auto first = std::ranges::upper_bound(all, start);
  const auto most = first + std::min(length, all.end() - first);
  return {first, std::lower_bound(first, most, start + length) + 1};
}

BlockIndex::Extent BlockIndex::extent(int64_t start, int64_t length) const {
  const int level = std::max(level_of(length), finest_level_);
  return extents_[level_starts_[level] + ((start - origin_) >> level)];
}

Partition::Partition(const Grid& grid, const Tuning& tuning, Width width, Workspace& workspace)
    : grid_(grid),
      tuning_(tuning),
      workspace_(workspace),
      a_(grid.a(), grid.origin(), tuning.finest_level, workspace),
      b_(grid.b(), grid.origin(), tuning.finest_level, workspace),
      cell_time_(tuning.cell_time * cell_effort(grid, width.fits_lanes)),
      edge_time_(cells_take_lanes(grid, width.fits_lanes) ? kStripEdgeTime : 0),
      constant_time_(constant_time(grid, width.fits_lanes)),
      closed_form_time_(grid.measure().has_gaps() ? kGapTime : kOneSignTime),
      longest_boundary_(longest_boundary(width.bytes, workspace)) {}

// Cuts at a power of two, so that the blocks are those whose extents BlockIndex stores.
std::pair<Region, Region> Partition::halve(const Region& region) {
  const auto [row, column, rows, columns] = region;
  const int64_t half = int64_t{1} << (level_of(std::max(rows, columns)) - 1);
  if (rows >= columns) {
    return {{row, column, half, columns}, {row + half, column, rows - half, columns}};
  }
  return {{row, column, rows, half}, {row, column + half, rows, columns - half}};
}

// Whether no pair costs less than leaving out both its points. It allows for its own rounding, so
// it may return false at a tie, but never wrongly returns true.
bool Partition::gaps_beat_pairs(BlockIndex::Extent a, BlockIndex::Extent b) const {
  const LinearCosts& costs = costs_of(grid_);
  const double slope = costs.side_slope.empty() ? 0 : costs.side_slope[0];
  const double in_a = std::max(slope * a.least, slope * a.greatest);
  const double in_b = std::max(slope * b.least, slope * b.greatest);
  const double error = 0x1p-48 * (std::abs(costs.side_cost) + std::abs(in_a) + std::abs(in_b)) +
                       std::numeric_limits<double>::min();
  const float lower_top = std::min(a.greatest, b.greatest);
  const float upper_bottom = std::max({a.least, b.least, lower_top});
  const double apart = point_distance(grid_.metric(), &upper_bottom, &lower_top, 1);
  return 2 * costs.side_cost + in_a + in_b + error <= apart * (1 - 0x1p-48);
}

bool Partition::has_closed_form(const Region& region) const {
  const auto [row, column, rows, columns] = region;
  const LinearCosts& costs = costs_of(grid_);
  const bool univariate = grid_.coordinates() == 1;
  if (costs.diagonal_weight != 1) return false;
  if (grid_.measure().has_gaps()) {
    if (costs.side_cost <= 0 && costs.side_slope.empty()) return true;
    return univariate && gaps_beat_pairs(a_.extent(row, rows), b_.extent(column, columns));
  }
  if (costs.may_be_negative() || rows + columns > longest_boundary_) return false;
  // Against one repeated point, a distance depends on the other series alone.
  if (a_.run_count(row, rows) == 1 || b_.run_count(column, columns) == 1) return true;
  if (!univariate) return false;
  const BlockIndex::Extent a = a_.extent(row, rows);
  const BlockIndex::Extent b = b_.extent(column, columns);
  return a.least >= b.greatest || b.least >= a.greatest;
}

double Partition::time_by_runs(const Region& region) const {
  const auto [row, column, rows, columns] = region;
  const int64_t a_runs = a_.run_count(row, rows);
  const int64_t b_runs = b_.run_count(column, columns);
  return constant_time_ * static_cast<double>(a_runs * columns + b_runs * rows) +
         kTimeToStartBox * static_cast<double>(a_runs * b_runs);
}

Partition::Choice Partition::without_halving(const Region& region) const {
  const double by_runs = time_by_runs(region);
  const double by_cells = cell_time_ * static_cast<double>(region.area()) +
                          edge_time_ * static_cast<double>(region.rows + region.columns);
  return by_runs < by_cells ? Choice{Crossing::kConstantBoxes, by_runs}
                            : Choice{Crossing::kSingleCells, by_cells};
}

bool Partition::sample_has_closed_form(const Region& region) const {
  // About the smallest box that pays.
  const auto side = static_cast<int64_t>(
      std::bit_floor(static_cast<uint64_t>(1 + 2 * closed_form_time_ / cell_time_)));
  const auto stride = [side](int64_t length) {
    return side * ((length - 1) / (side * kProbesPerSide) + 1);
  };
  for (int64_t i = 0; i < region.rows; i += stride(region.rows)) {
    for (int64_t j = 0; j < region.columns; j += stride(region.columns)) {
      const Region probe{region.row + i, region.column + j, std::min(side, region.rows - i),
                         std::min(side, region.columns - j)};
      // The few points at the end of a series say nothing about the rest.
      if ((i > 0 && probe.rows < side) || (j > 0 && probe.columns < side)) continue;
      workspace_.check_interrupts(8);
      if (has_closed_form(probe)) return true;
      if (without_halving(probe).crossing == Crossing::kConstantBoxes) return true;
    }
  }
  return false;
}

Partition::Choice Partition::choose(const Region& region) const {
  workspace_.check_interrupts(8);
  const Choice plain = without_halving(region);
  const auto boundary = static_cast<double>(region.rows + region.columns);
  if (closed_form_time_ * boundary < plain.time && has_closed_form(region)) {
    return {grid_.measure().has_gaps() ? Crossing::kGapBox : Crossing::kOneSignBox,
            closed_form_time_ * boundary};
  }
  // Halving lengthens the boundaries and cuts runs. It pays only if closed forms could save more
  // time on the parts than that costs.
  const bool has_runs = plain.crossing == Crossing::kConstantBoxes;
  const double floor =
      boundary * (has_runs ? 2 * kOneSignTime : 2 * closed_form_time_ + 2.5 * edge_time_);
  const bool halves = plain.time > floor && region.area() > 1;
  // Single cells are only for small regions between boxes. Large regions use the two stages.
  const bool may_be_fixed =
      region.area() >= tuning_.fixed_boxes_from ||
      (region == Region::whole(grid_) && tuning_.fixed_boxes_from != kNoFixedBoxes);
  if (!has_runs && may_be_fixed && !(halves && sample_has_closed_form(region))) {
    const double by_runs = time_by_runs(region);
    const double fixed = kTimeOfCellInFixedBox * static_cast<double>(region.area());
    return by_runs < fixed ? Choice{Crossing::kConstantBoxes, by_runs}
                           : Choice{Crossing::kFixedBoxes, fixed};
  }
  return halves ? Choice{Crossing::kHalves, plain.time} : plain;
}

// Recurses to logarithmic depth.
double Partition::estimate(const Region& region, double limit) const {
  const Choice choice = choose(region);
  if (choice.crossing != Crossing::kHalves) return choice.time;
  const auto [first, second] = halve(region);
  const double time = estimate(first, limit);
  return time > limit ? time : time + estimate(second, limit - time);
}

// Whether the mean difference between consecutive points is small relative to the block's range.
bool Partition::is_smooth(Side side, int64_t start, int64_t length) const {
  const float* values = (side == Side::kA ? grid_.a() : grid_.b()).point(start);
  double travelled = 0;
  in_pieces(length - 1, workspace_, [&](int64_t first, int64_t count) {
    for (int64_t k = first; k < first + count; ++k) {
      travelled += std::abs(double{values[k + 1]} - values[k]);
    }
  });
  const auto [least, greatest] = blocks(side).extent(start, length);
  return 64 * travelled < (double{greatest} - least) * static_cast<double>(length);
}

// Boxes of side 3 pay when many blocks share few signatures, and neighbours share the same one.
int Partition::fixed_box_size(const Region& region) const {
  const bool pays = std::min(region.rows, region.columns) >= tuning_.larger_boxes_from &&
                    grid_.work_per_cell() == 1 && is_plain_dtw(grid_) &&
                    is_smooth(Side::kA, region.row, region.rows) &&
                    is_smooth(Side::kB, region.column, region.columns);
  return pays ? 3 : 2;
}

}  // namespace timewarp::gold_sharir
