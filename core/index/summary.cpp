#include "core/index/summary.hpp"

#include <algorithm>
#include <bit>

namespace timewarp::index {

SlotMask SummaryGroup::slots_shaped(Shape shape) const {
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

void SummaryGroup::put(int slot, const Summary& summary, Address row, Address quantised) {
  shapes_[slot] = summary.shape;
  quantiser_words_[slot] = summary.quantiser.word;
  for (int segment = 0; segment < kSegments; ++segment) {
    mean_[segment][slot] = summary.mean[segment];
    low_[segment][slot] = summary.low[segment];
    high_[segment][slot] = summary.high[segment];
  }
  rows_.set(slot, row);
  quantised_.set(slot, quantised);
}

Summary summarise(Shape shape, Quantiser quantiser, const uint16_t* ticks, Workspace& workspace) {
  Summary summary{shape, quantiser};
  const Segments segments = Segments::of_summary(shape.length);
  for (int64_t segment = 0, first = 0; segment < segments.count(); ++segment) {
    const int64_t end = segments.start(static_cast<int>(segment) + 1);
    uint16_t low = UINT16_MAX;
    uint16_t high = 0;
    uint64_t sum = 0;
    for (int64_t i = first; i < end; ++i) {
      low = std::min(low, ticks[i]);
      high = std::max(high, ticks[i]);
      sum += ticks[i];
    }
    summary.low[segment] = static_cast<uint8_t>(low / Quantiser::kTicksPerCell);
    summary.high[segment] = static_cast<uint8_t>(high / Quantiser::kTicksPerCell);
    // A segment has under 2^24 points, so this fits 32 bits, which are much quicker to divide.
    summary.mean[segment] = static_cast<uint8_t>(
        static_cast<uint32_t>(sum / Quantiser::kTicksPerCell) / static_cast<uint32_t>(end - first));
    workspace.check_interrupts(end - first);
    first = end;
  }
  return summary;
}

}  // namespace timewarp::index
