#include "core/index/copy.hpp"

#include <bit>
#include <cfloat>
#include <cmath>

namespace timewarp::index {
namespace {

int64_t divide_up(int64_t count, int64_t size) { return (count + size - 1) / size; }

// The cells that a block of points spans. Each 256th of the span is `count` ticks wide.
struct Span {
  int32_t first;
  int32_t count;
};

Span span_of(const Series& block, int64_t coordinate, const Ticks& ticks, Workspace& workspace) {
  float low = block.point(0)[coordinate];
  float high = low;
  for (int64_t i = 1; i < block.length; ++i) {
    low = std::min(low, block.point(i)[coordinate]);
    high = std::max(high, block.point(i)[coordinate]);
  }
  workspace.spend(block.length);
  const int32_t first = ticks.of(low) / Ruler::kTicksPerCell;
  return {first, ticks.of(high) / Ruler::kTicksPerCell - first + 1};
}

void write_points(const Series& block, int64_t coordinate, const Ticks& ticks, Span span,
                  uint32_t* words) {
  // Multiplying by this divides any 16-bit number by the count exactly.
  const uint64_t inverse = (1U << 24) / static_cast<uint32_t>(span.count) + 1;
  for (int64_t i = 0; i < block.length; ++i) {
    const int32_t tick = ticks.of(block.point(i)[coordinate]) - span.first * Ruler::kTicksPerCell;
    words[i / 4] |= static_cast<uint32_t>(static_cast<uint64_t>(tick) * inverse >> 24)
                    << (i % 4 * 8);
  }
}

// Returns about how far its values range.
double write_coordinate(const Series& series, int64_t coordinate, const CopyLayout& layout,
                        uint32_t* copy, Workspace& workspace) {
  const Ruler ruler = Ruler::covering(series, coordinate, workspace);
  const Ticks ticks(ruler);
  copy[coordinate] = std::bit_cast<uint32_t>(ruler.word);
  int32_t last_cell = 0;
  for (int64_t number = 0, first = 0; first < series.length; ++number, first += layout.block) {
    const Series block = series.slice(first, std::min(layout.block, series.length - first));
    const Span span = span_of(block, coordinate, ticks, workspace);
    uint32_t* chunk = copy + layout.chunk_start(number / 2, coordinate);
    *chunk |= static_cast<uint32_t>(span.first | (span.count - 1) << 8) << (number % 2 * 16);
    if (layout.fine) write_points(block, coordinate, ticks, span, chunk + 1 + number % 2 * 2);
    last_cell = std::max(last_cell, span.first + span.count - 1);
  }
  return std::ldexp(last_cell, ruler.exponent());
}

}  // namespace

CopyLayout::CopyLayout(int64_t length, int64_t coordinates)
    : kept(std::min(coordinates, kMaxKeptCoordinates)), chunks(divide_up(length, 2 * kFineBlock)) {
  if (words() <= kMaxCopyWords) return;
  fine = false;
  block = divide_up(length, 2 * (kMaxCopyWords / kept - 1));
  chunks = divide_up(length, 2 * block);
}

Interval read_value(const uint32_t* copy, const CopyLayout& layout, int64_t point,
                    int64_t coordinate) {
  const Ruler ruler{std::bit_cast<int32_t>(copy[coordinate])};
  const int64_t number = point / layout.block;
  const uint32_t* chunk = copy + layout.chunk_start(number / 2, coordinate);
  const auto byte = [chunk](int64_t index) {
    return static_cast<int32_t>(chunk[index / 4] >> (index % 4 * 8) & UINT8_MAX);
  };
  int32_t low = ruler.origin() + byte(number % 2 * 2) * Ruler::kTicksPerCell;
  int32_t width = byte(number % 2 * 2 + 1) + 1;
  if (layout.fine) {
    low += byte(4 + point % (2 * CopyLayout::kFineBlock)) * width;
  } else {
    width *= Ruler::kTicksPerCell;
  }
  const auto mark = [ruler](double ticks) {
    return static_cast<float>(
        std::clamp<double>(std::ldexp(ticks, ruler.exponent()), -FLT_MAX, FLT_MAX));
  };
  return {mark(low), mark(low + width)};
}

Summary encode(const Series& series, std::span<uint32_t, kMaxCopyWords> copy,
               Workspace& workspace) {
  if (series.empty()) return {.shape = {.length = 0, .coordinates = 1}};
  const CopyLayout layout(series.length, series.coordinates);
  std::fill_n(copy.data(), layout.words(), 0);
  int64_t widest = 0;
  double widest_range = 0;
  for (int64_t coordinate = 0; coordinate < layout.kept; ++coordinate) {
    const double range = write_coordinate(series, coordinate, layout, copy.data(), workspace);
    if (range <= widest_range) continue;
    widest = coordinate;
    widest_range = range;
  }
  return summarise(series, widest, {std::bit_cast<int32_t>(copy[widest])}, workspace);
}

}  // namespace timewarp::index
