#include "core/search/pairs.hpp"

#include <algorithm>

#include "core/measures/grid.hpp"

namespace timewarp {
namespace {

// In diagonals. In a wider window, a strip keeps the processor just as busy.
constexpr int64_t kWidestForPairs = 257;
// This keeps a batch under two megabytes.
constexpr int64_t kLongestForPairs = 2048;

}  // namespace

bool PairLanes::is_narrow(const SeriesPair& pair, const Comparison& comparison) {
  return std::max(pair.a.length, pair.b.length) <= kLongestForPairs &&
         comparison.window(pair.a.length, pair.b.length).width() <= kWidestForPairs;
}

bool PairLanes::suits(const SeriesPair& pair, const Comparison& comparison) {
  const auto& [a, b] = pair;
  const Measure& measure = comparison.measure;
  // A negative cost could take a sum out of range, which only a Grid refuses.
  const bool has_negative_cost =
      !measure.properties.gap_point && std::ranges::min(measure.parameters.numbers) < 0;
  const bool is_usual_but_for_relax =
      comparison.paths == PathRules{.relax = comparison.paths.relax};
  return !a.empty() && !b.empty() && is_usual_but_for_relax && a.coordinates == 1 &&
         comparison.metric.is_univariate(b.coordinates) && is_narrow(pair, comparison) &&
         !has_negative_cost && pair_kernel(comparison).sweep != nullptr;
}

void PairLanes::lay_out(std::span<const SeriesPair> batch, Series SeriesPair::*which,
                        const PairKernel& kernel, const Parameters& given, Side& side) {
  PerLane<Series> series;
  std::ranges::transform(batch, series.begin(), which);
  const int64_t length = series[0].length;
  interleave(std::span(series).first(batch.size()), length, narrow_, side.points, workspace_);
  if (kernel.write_gaps != nullptr)
    kernel.write_gaps(given, narrow_.data(), length,
                      side.gaps.reserve(length * kBatch, workspace_));
}

void PairLanes::describe_diagonals(const Window& paired, LaneJob<double>& job) {
  const int64_t width = job.window.width();
  double* floors = diagonals_.reserve(2 * width, workspace_);
  double* offsets = floors + width;
  for (int64_t k = 0, diagonal = job.window.lowest; k < width; ++k, ++diagonal) {
    floors[k] = paired.lowest <= diagonal && diagonal <= paired.highest ? 0 : kInfinity;
    offsets[k] = static_cast<double>(std::abs(diagonal));
  }
  job.floors = floors;
  job.offsets = offsets;
}

PerLane<double> PairLanes::distances(std::span<const SeriesPair> batch,
                                     const Comparison& comparison) {
  const Grid grid(batch.front().a, batch.front().b, comparison);
  const Measure& measure = comparison.measure;
  const PairKernel kernel = pair_kernel(comparison);
  lay_out(batch, &SeriesPair::a, kernel, measure.parameters, rows_);
  lay_out(batch, &SeriesPair::b, kernel, measure.parameters, columns_);
  PerLane<int32_t> lengths{};
  lengths.fill(static_cast<int32_t>(grid.rows()));
  const int64_t scratch_size = LaneJob<double>::scratch_size(grid.rows(), grid.columns());
  LaneJob<double> job{.query = nullptr,
                      .window = measure.gaps_vary() ? grid.corridor() : grid.window(),
                      .rows = std::span(lengths).first(batch.size()),
                      .boxes = rows_.points.data(),
                      .columns = columns_.points.data(),
                      .numbers = measure.parameters.numbers,
                      .exact_row_gaps = rows_.gaps.data(),
                      .exact_column_gaps = columns_.gaps.data(),
                      .scratch = scratch_.reserve(scratch_size, workspace_)};
  if (measure.gaps_vary()) describe_diagonals(grid.window(), job);
  PerLane<double> distances = kernel.sweep(job, workspace_);
  for (double& each : distances) each = grid.result(each);
  return distances;
}

}  // namespace timewarp
