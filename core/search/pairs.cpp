#include "core/search/pairs.hpp"

#include <algorithm>

namespace timewarp {
namespace {

// In a wider window, a strip keeps the processor just as busy.
constexpr int64_t kWidestForPairs = 256;
// This keeps a batch under a megabyte.
constexpr int64_t kLongestForPairs = 2048;

LaneKernel<double> pair_kernel(const Comparison& comparison) {
  return lane_kernels().exact_kernel(comparison.measure,
                                     comparison.metric.kind == MetricKind::kSquaredEuclidean);
}

}  // namespace

bool PairLanes::suits(const SeriesPair& pair, const Comparison& comparison) {
  const auto& [a, b] = pair;
  // A negative cost could take a sum out of range, which only a Grid refuses.
  return !a.empty() && !b.empty() && comparison.paths.is_usual() && a.coordinates == 1 &&
         comparison.metric.is_univariate(b.coordinates) &&
         std::max(a.length, b.length) <= kLongestForPairs &&
         comparison.window(a.length, b.length).width() <= kWidestForPairs + 1 &&
         std::ranges::min(comparison.measure.parameters.numbers) >= 0 &&
         pair_kernel(comparison) != nullptr;
}

const double* PairLanes::lay_out(std::span<const SeriesPair> batch, Series SeriesPair::*side,
                                 Buffer<double>& out) {
  PerLane<Series> series;
  std::ranges::transform(batch, series.begin(), side);
  return interleave(std::span(series).first(batch.size()), series[0].length, narrow_, out,
                    workspace_);
}

PerLane<double> PairLanes::distances(std::span<const SeriesPair> batch,
                                     const Comparison& comparison) {
  const Window window = comparison.window(batch.front().a.length, batch.front().b.length);
  PerLane<int32_t> lengths{};
  lengths.fill(static_cast<int32_t>(window.rows));
  const LaneJob<double> job{
      .query = nullptr,
      .window = window,
      .rows = std::span(lengths).first(batch.size()),
      .boxes = lay_out(batch, &SeriesPair::a, rows_),
      .columns = lay_out(batch, &SeriesPair::b, columns_),
      .numbers = comparison.measure.parameters.numbers,
      .scratch =
          scratch_.reserve(LaneJob<double>::scratch_size(window.rows, window.columns), workspace_)};
  PerLane<double> distances = pair_kernel(comparison)(job, workspace_);
  for (double& each : distances) each = comparison.result(each, window.rows, window.columns);
  return distances;
}

}  // namespace timewarp
