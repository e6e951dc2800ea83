#include "core/search/search.hpp"

#include <algorithm>
#include <utility>

#include "core/bounds/inter_sequence.hpp"
#include "core/exact/methods.hpp"

namespace timewarp {

void PreparedQuery::compute(const Survivor& survivor, bool bound_first, Collector& collector,
                            Workspace& workspace) {
  const double threshold = collector.threshold();
  const Grid grid = query_.grid(survivor.series);
  if (survivor.bound > threshold ||
      (bound_first && cascade_.rules_out_slowly(grid, threshold, workspace))) {
    collector.note_ruled_out(bound_first ? Collector::Step::kImproved : Collector::Step::kLanes, 1);
  } else if (bound_first || !collector.take_unmeasured(survivor.tag)) {
    const std::optional<double> distance = distance_within(grid, threshold, workspace);
    if (distance) return collector.take(survivor.tag, *distance);
    collector.note_ruled_out(Collector::Step::kDistance, 1);
  }
}

// The most promising go first, since each may lower the threshold for the rest. Series with like
// bounds are also given up at about the same row, and a batch lasts as long as any lane.
void PreparedQuery::settle(std::span<Survivor> survivors, Collector& collector,
                           Workspace& workspace) {
  const auto length_of = [](const Survivor& each) { return each.series.length; };
  std::ranges::sort(survivors, {},
                    [](const Survivor& each) { return std::pair(each.series.length, each.bound); });
  LaneFilter lanes(query_.series, query_.comparison, workspace);
  while (!survivors.empty()) {
    const double threshold = collector.threshold();
    // Without a threshold nothing can be ruled out, and one more distance may bring a threshold.
    const size_t count = threshold == kInfinity || survivors.front().bound > threshold
                             ? 1
                             : InterSequenceSweep::batch_size(survivors, length_of);
    const std::span<Survivor> batch = survivors.first(count);
    survivors = survivors.subspan(count);
    PerLane<Series> series;
    std::ranges::transform(batch, series.begin(), &Survivor::series);
    const auto bounds = lanes.bound(std::span(series).first(count), threshold,
                                    InterSequenceSweep::Precision::kCoarse);
    auto end = batch.end();
    if (bounds) {
      for (size_t lane = 0; lane < count; ++lane) batch[lane].bound = (*bounds)[lane];
      end = std::remove_if(batch.begin(), end,
                           [=](const Survivor& each) { return each.bound > threshold; });
      collector.note_ruled_out(Collector::Step::kLanes, batch.end() - end);
      std::ranges::sort(batch.begin(), end, {}, &Survivor::bound);
    }
    for (auto each = batch.begin(); each != end; ++each)
      compute(*each, !bounds, collector, workspace);
    workspace.check_interrupts(16);
  }
}

}  // namespace timewarp
