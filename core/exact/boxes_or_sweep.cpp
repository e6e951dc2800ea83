#include "core/exact/boxes_or_sweep.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "core/base/buffer.hpp"
#include "core/exact/sweep.hpp"
#include "core/gold_sharir/exact_grid.hpp"
#include "core/gold_sharir/gold_sharir.hpp"
#include "core/gold_sharir/runs.hpp"

namespace timewarp {
namespace {

// If the shorter series is under these lengths, boxes cannot save enough to pay for the tests here.
constexpr int64_t kBoxesFrom = 1024;
constexpr int64_t kShortRunsFrom = 8192;
constexpr int64_t kBoxesWithoutRunsFrom = 32768;
constexpr int64_t kSamples = 32;
static_assert(kSamples * kSamples <= kBoxesFrom);
// About the smallest box that beats the sweep.
constexpr int64_t kLeastBoxSide = 512;
static_assert(kSamples * kLeastBoxSide <= kBoxesWithoutRunsFrom);

// Nanoseconds, on the scale of gold_sharir::Partition. The sweep's is that of AVX-512: a narrower
// instruction set only adds to what boxes win.
constexpr double kSweptCellTime = 0.22;
constexpr double kTimeToConvertPoint = 10;
// If the sweep takes less time per point than this, boxes of one sign gain too little.
constexpr double kLeastPointTimeWithoutRuns = 1500;
// The share of the sweep's time that boxes may take, since both are estimates.
constexpr double kBoxesMargin = 0.7;
// However much the sweep prunes, it takes this long per point, and this share of its unpruned time.
constexpr double kLeastSweptPointTime = 40;
constexpr double kLeastSweptShare = 1.0 / 128;
// The cells per row that a strip computes beyond the live ones.
constexpr double kStripOverhang = 96;

constexpr gold_sharir::Tuning kWithoutFirstStage{.fixed_boxes_from = gold_sharir::kNoFixedBoxes};

// Whether boxes support the measure, the metric and the options.
bool boxes_cover(const Grid& grid) {
  const MetricKind metric = grid.metric().kind;
  return grid.measure().properties.linear &&
         (metric == MetricKind::kL1 || metric == MetricKind::kLinf ||
          metric == MetricKind::kPolyhedral) &&
         grid.comparison().radius == kNoRadius && grid.comparison().paths.is_usual() &&
         grid.window() == Window::whole(grid.rows(), grid.columns());
}

// The sweep needs less memory, so boxes must not replace it where they might run out.
bool boxes_fit(const Grid& grid, const Workspace& workspace) {
  const int64_t numbers = gold_sharir::TermLayout(grid).size() + 8;
  return workspace.available_bytes() / 2 / sizeof(int64_t) >=
         static_cast<size_t>(numbers * (grid.rows() + grid.columns()));
}

// Estimates from a sample whether runs of equal points average `mean_run` points or more.
bool seems_to_have_runs(const Series& series, int64_t mean_run, Workspace& workspace) {
  int64_t changes_left = kSamples * (kSamples - 1) / mean_run;
  for (int64_t k = 0; k < kSamples && changes_left >= 0; ++k) {
    const Series sample = series.slice(k * series.length / kSamples, kSamples);
    for (int64_t i = 0; (i = gold_sharir::end_of_run(sample, i, workspace)) < kSamples;) {
      --changes_left;
    }
  }
  return changes_left >= 0;
}

// Testing for boxes must cost a small share of the sweep even when they are rejected. So short
// series need runs so long that boxes almost surely win.
int64_t least_mean_run(const Grid& grid) {
  if (std::min(grid.rows(), grid.columns()) >= kShortRunsFrom) return 16;
  return gold_sharir::is_plain_dtw(grid) ? 48 : 160;
}

// Estimates from a sample whether points at the same relative position are far nearer than others.
// Pruning then makes the sweep so quick that even testing for boxes would slow it noticeably.
bool seem_alike(const Grid& grid) {
  const auto distance = [&](int64_t in_a, int64_t in_b) {
    return grid.pair_distance(1 + in_a * grid.rows() / kSamples,
                              1 + in_b * grid.columns() / kSamples);
  };
  double in_step = 0;
  double out_of_step = 0;
  for (int64_t k = 0; k < kSamples; ++k) {
    in_step += distance(k, k);
    out_of_step += distance(k, (k + kSamples / 2) % kSamples);
  }
  return 8 * in_step <= out_of_step;
}

// Estimates from a sample whether most blocks of a and of b have disjoint ranges of values. If not,
// too many cells are left between boxes of one sign, and indexing all the blocks would be wasted.
bool seem_apart(const Grid& grid) {
  const LinearCosts& costs = gold_sharir::costs_of(grid);
  const bool has_gaps = grid.measure().has_gaps();
  if (has_gaps && (costs.side_cost <= 0 || !costs.side_slope.empty())) return true;
  // A pair must cost more than leaving out both its points.
  const double margin = has_gaps ? 2 * costs.side_cost : 0;
  const auto extents = [](const Series& series) {
    std::array<gold_sharir::BlockIndex::Extent, kSamples> found{};
    for (int64_t k = 0; k < kSamples; ++k) {
      const auto value = [&](int64_t i) {
        return *series.point((k * series.length + i * kLeastBoxSide) / kSamples);
      };
      auto& [least, greatest] = found.at(k) = {value(0), value(0)};
      for (int64_t i = 1; i < kSamples; ++i) {
        least = std::min(least, value(i));
        greatest = std::max(greatest, value(i));
      }
    }
    return found;
  };
  const auto in_b = extents(grid.b());
  int64_t apart = 0;
  for (const auto a : extents(grid.a())) {
    apart += std::ranges::count_if(in_b, [&](const auto& b) {
      const bool one_is_constant = a.least == a.greatest || b.least == b.greatest;
      return std::max(double{a.least} - b.greatest, double{b.least} - a.greatest) >= margin ||
             (one_is_constant && !has_gaps);
    });
  }
  return 2 * apart >= kSamples * kSamples;
}

// No sum rounds if every distance and every path's value is a whole multiple of one power of two,
// with no more digits than float8 has.
bool sums_are_exact(const Grid& grid, Workspace& workspace) {
  using Float = std::numeric_limits<double>;
  const gold_sharir::Scale scale = gold_sharir::find_scale(grid, workspace);
  const int digits = scale.bits - 1;
  return digits <= Float::digits && scale.exponent >= Float::min_exponent - Float::digits &&
         scale.exponent + digits <= Float::max_exponent;
}

Buffer<float> every_nth_point(const Series& series, int64_t stride, Workspace& workspace) {
  Buffer<float> kept(series.length / stride * series.coordinates, workspace);
  for (int64_t k = 0; k < series.length / stride; ++k) {
    std::copy_n(series.point(k * stride), series.coordinates, &kept[k * series.coordinates]);
    workspace.check_interrupts(series.coordinates);
  }
  return kept;
}

// The share of the grid that pruning would leave, judged by a thinned copy of it.
double swept_share(const Grid& grid, Workspace& workspace) {
  const int64_t shorter = std::min(grid.rows(), grid.columns());
  if (shorter < sweep::Tuning().straight_bound_from) return 1;
  const int64_t stride = std::max<int64_t>(16, shorter / 1024);
  const Buffer<float> a = every_nth_point(grid.a(), stride, workspace);
  const Buffer<float> b = every_nth_point(grid.b(), stride, workspace);
  const int64_t size = grid.coordinates();
  const Grid thinned({a.data(), a.size() / size, size}, {b.data(), b.size() / size, size},
                     grid.comparison());
  Counts unused;
  const double distance = sweep::distance(thinned, {.straight_bound_from = 1}, workspace, unused);
  Counts pruned;
  sweep::distance_within(thinned, distance, {}, workspace, pruned);
  // Discount the dead cells that strips compute, a far larger share here than in the real grid.
  const auto all = static_cast<double>(thinned.window().cell_count());
  const double overhang = std::min(all / 2, kStripOverhang * static_cast<double>(thinned.rows()));
  return (static_cast<double>(pruned.cells) - overhang) / (all - overhang);
}

}  // namespace

// The cheapest tests come first.
bool boxes_beat_sweep(const Grid& grid, Workspace& workspace) {
  const int64_t shorter = std::min(grid.rows(), grid.columns());
  if (shorter < kBoxesFrom || !boxes_cover(grid) || !boxes_fit(grid, workspace)) return false;
  const int64_t mean_run = least_mean_run(grid);
  const bool has_runs = seems_to_have_runs(grid.a(), mean_run, workspace) &&
                        seems_to_have_runs(grid.b(), mean_run, workspace);
  if (!has_runs && (shorter < kBoxesWithoutRunsFrom || !seem_apart(grid))) return false;
  if (seem_alike(grid)) return false;

  const gold_sharir::Region whole = gold_sharir::Region::whole(grid);
  const auto work = static_cast<double>(grid.work_per_cell());
  const double points = work * static_cast<double>(whole.rows + whole.columns);
  double allowed = kBoxesMargin * kSweptCellTime * work * static_cast<double>(whole.area());
  // With runs, estimating the pruning costs more than the partition does, so it is left for last.
  if (!has_runs) allowed *= swept_share(grid, workspace);
  if (!has_runs && allowed < kLeastPointTimeWithoutRuns * points) return false;
  if (!sums_are_exact(grid, workspace)) return false;

  const gold_sharir::Partition partition(grid, kWithoutFirstStage, {}, workspace);
  const double time = kTimeToConvertPoint * points + partition.estimate(whole, allowed);
  if (time > allowed) return false;
  return !has_runs || time <= kLeastSweptPointTime * points + kLeastSweptShare * allowed ||
         time <= allowed * swept_share(grid, workspace);
}

double distance_by_boxes(const Grid& grid, Workspace& workspace, Counts& counts) {
  return gold_sharir::distance(grid, gold_sharir::kGrowingBoxes, workspace, counts,
                               kWithoutFirstStage);
}

}  // namespace timewarp
