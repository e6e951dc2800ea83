#include "core/bounds/byte_screen.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/assert.hpp"

namespace timewarp {
namespace {

// A range that holds most queries. Values outside it are clamped, which only lowers a bound.
ByteScale usual_range(std::span<const Series> queries, Workspace& workspace) {
  std::pmr::vector<float> lows(&workspace);
  std::pmr::vector<float> highs(&workspace);
  for (const Series& query : queries) {
    const auto [low, high] = std::ranges::minmax(std::span(query.values, query.value_count()));
    lows.push_back(low);
    highs.push_back(high);
    workspace.check_interrupts(query.value_count());
  }
  std::ranges::sort(lows);
  std::ranges::sort(highs, std::greater());
  const float low = lows[queries.size() / 4];
  const double range = std::clamp(double{highs[queries.size() / 4]} - low, 0x1p-60, 0x1p60);
  return {low, static_cast<float>(255 / range)};
}

}  // namespace

bool ByteScreen::suits(const Series& series, const Comparison& comparison) {
  const Comparison bounding = comparison.bounding();
  return !series.empty() && series.value_count() <= kLongestFloatSum &&
         bounding.measure.properties.linear && bounding.metric.has_boxes() &&
         !bounding.paths.is_relaxed() &&
         (series.coordinates == 1 || !comparison.measure.type().needs_univariate) &&
         is_separable(Grid(series, series, bounding));
}

ByteScreen::ByteScreen(std::span<const Series> queries, const Comparison& comparison,
                       Workspace& home)
    : comparison_(comparison.bounding()),
      home_(home),
      stride_(stride_of(queries.front())),
      scale_(usual_range(queries, home)),
      envelope_(home) {
  TIMEWARP_ASSERT(suits(queries.front(), comparison));
  const Grid grid(queries.front(), queries.front(), comparison_);
  const PreparedKeogh keogh(grid, envelope_);
  squared_ = keogh.intervals().squared;
  // Rounding in float4 may have raised each difference by a part in 2^13.
  const double unit = (1 - 0x1p-12) / scale_.factor;
  const double cap = keogh.intervals().cap;
  cap_ = static_cast<uint8_t>(std::min((squared_ ? std::sqrt(cap) : cap) * scale_.factor, 255.0));
  margin_ = keogh.margin();
  margin_.slack = 0;
  margin_.factor *= squared_ ? unit * unit : unit;
  fill(queries_, queries, true);
}

void ByteScreen::set_rows(std::span<const Series> rows, bool with_envelopes) {
  fill(rows_, rows, with_envelopes);
  sums_.reserve(rows_.count, home_);
}

// Values are rounded down to whole units, so an envelope is widened by one unit on either side.
void ByteScreen::fill(Table& table, std::span<const Series> series, bool with_envelopes) {
  table.count = 0;
  const int64_t plane = std::ssize(series) * stride_;
  uint8_t* out = table.bytes.reserve(3 * plane, home_);
  for (const Series& each : series) {
    const auto write = [&](const float* values, int shift, uint8_t* to) {
      byte_kernels().to_bytes(values, each.value_count(), scale_, shift, to);
      std::fill(to + each.value_count(), to + stride_, 0);
    };
    write(each.values, 0, out);
    if (with_envelopes) {
      cover_columns(Grid(each, each, comparison_), envelope_, home_);
      write(envelope_.lower(), -1, out + plane);
      write(envelope_.upper(), 1, out + 2 * plane);
    }
    out += stride_;
    home_.check_interrupts(stride_);
  }
  table.count = std::ssize(series);
}

ByteSeries ByteScreen::at(const Table& table, int64_t place) const {
  TIMEWARP_ASSERT(0 <= place && place < table.count);
  const uint8_t* values = table.bytes.data() + place * stride_;
  return {values, values + table.count * stride_, values + 2 * table.count * stride_};
}

int32_t ByteScreen::most_for(double threshold) const {
  const float over = margin_.sum_over(threshold);
  return over < 0x1p30F ? static_cast<int32_t>(over) : INT32_MAX;
}

std::span<const int32_t> ByteScreen::run(const ByteSeries& query, int32_t most) {
  if (rows_.count == 0) return {};
  byte_kernels().excess({query, at(rows_, 0), stride_, rows_.count, squared_, cap_, most},
                        sums_.data());
  home_.check_interrupts(rows_.count * stride_ / 32);
  return sums_.span().first(rows_.count);
}

std::span<const int32_t> ByteScreen::sums(int64_t query, int32_t most) {
  return run(at(queries_, query), most);
}

std::span<const int32_t> ByteScreen::rough_distances(int64_t query) {
  const uint8_t* values = at(queries_, query).values;
  return run({values, values, values}, -1);
}

}  // namespace timewarp
