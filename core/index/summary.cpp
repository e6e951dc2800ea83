#include "core/index/summary.hpp"

#include <algorithm>
#include <bit>

namespace timewarp::index {

SlotMask Group::slots_shaped(Shape shape) const {
  const auto differences = [&](int slot) {
    return std::bit_cast<uint64_t>(shapes_[slot]) ^ std::bit_cast<uint64_t>(shape);
  };
  // Most tables have one shape, and this loop needs no branch.
  uint64_t any = 0;
  for (int slot = 0; slot < kGroupSize; ++slot) any |= differences(slot);
  if (any == 0) return kAllSlots;
  SlotMask found = 0;
  for (int slot = 0; slot < kGroupSize; ++slot) found |= (differences(slot) == 0 ? 1U : 0U) << slot;
  return found;
}

void Group::put(int slot, const Summary& summary, Address row, Address copy) {
  shapes_[slot] = summary.shape;
  ruler_words_[slot] = summary.ruler.word;
  for (int segment = 0; segment < kSegments; ++segment) {
    mean_[segment][slot] = summary.mean[segment];
    low_[segment][slot] = summary.low[segment];
    high_[segment][slot] = summary.high[segment];
  }
  rows_.set(slot, row);
  copies_.set(slot, copy);
}

Summary summarise(const Series& series, int64_t coordinate, Ruler ruler, Workspace& workspace) {
  Summary summary{{static_cast<int32_t>(series.length), static_cast<uint16_t>(series.coordinates),
                   static_cast<uint16_t>(coordinate)},
                  ruler};
  const Ticks ticks(ruler);
  const Segments segments(series.length);
  for (int segment = 0; segment < segments.count(); ++segment) {
    const int64_t first = segments.start(segment);
    const int64_t end = segments.start(segment + 1);
    int32_t low = UINT16_MAX;
    int32_t high = 0;
    int64_t sum = 0;
    for (int64_t i = first; i < end; ++i) {
      const int32_t tick = ticks.of(series.point(i)[coordinate]);
      low = std::min(low, tick);
      high = std::max(high, tick);
      sum += tick;
      workspace.spend(1);
    }
    summary.low[segment] = static_cast<uint8_t>(low / Ruler::kTicksPerCell);
    summary.high[segment] = static_cast<uint8_t>(high / Ruler::kTicksPerCell);
    summary.mean[segment] = static_cast<uint8_t>(sum / (end - first) / Ruler::kTicksPerCell);
  }
  return summary;
}

}  // namespace timewarp::index
