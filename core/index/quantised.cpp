#include "core/index/quantised.hpp"

#include <bit>
#include <cmath>

#include "core/base/assert.hpp"
#include "core/base/buffer.hpp"

namespace timewarp::index {
namespace {

int64_t divide_up(int64_t count, int64_t size) { return (count + size - 1) / size; }

// Writes the block with this number into its chunk.
template <size_t kSize>
void write_block(std::span<const uint16_t, kSize> ticks, int64_t number, bool fine,
                 uint32_t* chunk) {
  uint16_t low = UINT16_MAX;
  uint16_t high = 0;
  for (const uint16_t tick : ticks) {
    low = std::min(low, tick);
    high = std::max(high, tick);
  }
  const uint32_t first_cell = low / Quantiser::kTicksPerCell;
  const uint32_t cells = high / Quantiser::kTicksPerCell - first_cell + 1;
  *chunk |= (first_cell | (cells - 1) << 8) << (number % 2 * 16);
  if (!fine) return;
  // Each 256th of the span is `cells` ticks wide. This divides any 16-bit number by that exactly.
  const uint32_t inverse = (1U << 24) / cells + 1;
  uint64_t bytes = 0;
  for (size_t i = 0; i < ticks.size(); ++i) {
    bytes |= (uint64_t{ticks[i] - first_cell * Quantiser::kTicksPerCell} * inverse >> 24)
             << (i * 8);
  }
  chunk[1 + number % 2 * 2] = static_cast<uint32_t>(bytes);
  chunk[2 + number % 2 * 2] = static_cast<uint32_t>(bytes >> 32);
}

}  // namespace

QuantisedLayout::QuantisedLayout(int64_t length, int64_t coordinates)
    : kept(std::min(coordinates, kMaxKeptCoordinates)), chunks(divide_up(length, 2 * kFineBlock)) {
  TIMEWARP_ASSERT(length > 0);
  if (words() <= kMaxQuantisedWords) return;
  fine = false;
  block = divide_up(length, 2 * (kMaxQuantisedWords / kept - 1));
  chunks = divide_up(length, 2 * block);
}

Summary encode(const Series& series, std::span<uint32_t, kMaxQuantisedWords> quantised,
               Workspace& workspace) {
  if (series.empty()) return {.shape = {.length = 0, .coordinates = 1}};
  const QuantisedLayout layout(series.length, series.coordinates);
  std::fill_n(quantised.data(), layout.words(), 0);
  Buffer<uint16_t> ticks(series.length, workspace);
  Summary widest;
  double widest_range = -1;
  for (int64_t coordinate = 0; coordinate < layout.kept; ++coordinate) {
    const Quantiser quantiser = quantise(series, coordinate, ticks.data(), workspace);
    quantised[coordinate] = std::bit_cast<uint32_t>(quantiser.word);
    for (int64_t number = 0, first = 0; first < series.length; ++number, first += layout.block) {
      const std::span<const uint16_t> block =
          ticks.span().subspan(first, std::min(layout.block, series.length - first));
      uint32_t* chunk = &quantised[layout.chunk_start(number / 2, coordinate)];
      // A fixed size lets the compiler unroll the usual case.
      if (block.size() == QuantisedLayout::kFineBlock) {
        write_block(block.first<QuantisedLayout::kFineBlock>(), number, layout.fine, chunk);
      } else {
        write_block(block, number, layout.fine, chunk);
      }
      workspace.check_interrupts(layout.block);
    }
    const Shape shape{static_cast<int32_t>(series.length),
                      static_cast<uint16_t>(series.coordinates), static_cast<uint16_t>(coordinate)};
    const Summary summary = summarise(shape, quantiser, ticks.data(), workspace);
    const double range = std::ldexp(std::ranges::max(summary.high), quantiser.exponent());
    if (range <= widest_range) continue;
    widest = summary;
    widest_range = range;
  }
  return widest;
}

}  // namespace timewarp::index
