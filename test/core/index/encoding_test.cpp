#include <gtest/gtest.h>

#include <array>
#include <cfloat>
#include <cmath>

#include "core/base/limits.hpp"
#include "core/index/quantised.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {
namespace {

using Words = std::array<uint32_t, index::kMaxQuantisedWords>;

// From the description of the format alone.
std::pair<double, double> read_box(const Words& words, const index::QuantisedLayout& layout,
                                   int64_t point, int64_t coordinate) {
  const index::Quantiser quantiser{static_cast<int32_t>(words[coordinate])};
  const int64_t block = point / layout.block;
  const uint32_t* chunk = &words[layout.chunk_start(block / 2, coordinate)];
  const auto byte = [chunk](int64_t at) {
    return static_cast<double>(chunk[at / 4] >> (at % 4 * 8) & 255);
  };
  const double width = (byte(block % 2 * 2 + 1) + 1) * (layout.fine ? 1 : 256);
  const double low = quantiser.origin() + byte(block % 2 * 2) * 256 +
                     (layout.fine ? byte(4 + point % 16) * width : 0);
  return {std::ldexp(low, quantiser.exponent()), std::ldexp(low + width, quantiser.exponent())};
}

void expect_boxes_hold(const Series& series, const Words& words) {
  const index::QuantisedLayout layout(series.length, series.coordinates);
  for (int64_t i = 0; i < series.length; ++i) {
    for (int64_t c = 0; c < layout.kept; ++c) {
      const auto [low, high] = read_box(words, layout, i, c);
      ASSERT_TRUE(low <= series.point(i)[c] && series.point(i)[c] <= high) << i << ' ' << c;
    }
  }
}

void expect_summary_holds(const Series& series, const index::Summary& summary) {
  const auto mark = [&](int cell, int ticks) {
    return std::ldexp(summary.quantiser.origin() + cell * 256.0 + ticks,
                      summary.quantiser.exponent());
  };
  const auto segments = index::Segments::of_summary(series.length);
  for (int s = 0; s < segments.count(); ++s) {
    long double sum = 0;
    for (int64_t i = segments.start(s); i < segments.start(s + 1); ++i) {
      const float value = series.point(i)[summary.shape.described];
      ASSERT_TRUE(mark(summary.low[s], 0) <= value && value <= mark(summary.high[s], 256));
      sum += value;
    }
    const long double mean = sum / (segments.start(s + 1) - segments.start(s));
    ASSERT_TRUE(mark(summary.mean[s], 0) <= mean && mean <= mark(summary.mean[s], 257));
  }
}

TEST(IndexEncoding, EntriesHoldTheirSeriesAtEveryMagnitude) {
  Inputs inputs(51);
  Workspace workspace;
  for (int trial = 0; trial < 1500; ++trial) {
    const int64_t coordinates = inputs.one_in(100) ? 300 : inputs.integer(1, 3);
    const int64_t length = inputs.integer(1, inputs.one_in(60) && coordinates < 9 ? 9000 : 50);
    OwnedSeries series = inputs.series(length, coordinates, inputs.pattern());
    const auto exponent = static_cast<int>(inputs.one_in(2) ? 0 : inputs.integer(-150, 128));
    const double offset = inputs.one_in(4) ? inputs.real(-1e7, 1e7) : 0;
    for (float& value : series.values) {
      value = std::clamp<double>(std::ldexp(value + offset, exponent), -FLT_MAX, FLT_MAX);
    }
    Words words;
    const index::Summary summary = index::encode(series.view(), words, workspace);
    expect_boxes_hold(series.view(), words);
    expect_summary_holds(series.view(), summary);
    ASSERT_FALSE(HasFailure()) << "trial " << trial;
  }
}

TEST(IndexEncoding, NoSeriesIsTooLarge) {
  for (const int64_t coordinates : std::array<int64_t, 5>{1, 2, 255, 256, kMaxCoordinates}) {
    for (int64_t length = 1; length < (1 << 28); length += 1 + length / 50) {
      const index::QuantisedLayout layout(length, coordinates);
      ASSERT_LE(layout.words(), index::kMaxQuantisedWords);
      ASSERT_GE(layout.chunks * 2 * layout.block, length);
    }
  }
  EXPECT_TRUE(index::QuantisedLayout(6384, 1).fine);
  EXPECT_FALSE(index::QuantisedLayout(6385, 1).fine);
}

// Worked out from docs/internals/formats.md. If this has to change, so does the format version.
TEST(IndexEncoding, FormatIsVersionOne) {
  const OwnedSeries series{{-1, 0, 0.5F, 2}};
  Workspace workspace;
  Words words;
  const index::Summary summary = index::encode(series.view(), words, workspace);
  // A tick is 2^-14 and a cell 1/64, so the values lie in cells 0, 64, 96 and 192 from -1 on.
  EXPECT_EQ(summary.quantiser.word, -64 * 256 + (136 - 14));
  EXPECT_EQ(summary.mean, (index::PerSegment<uint8_t>{0, 64, 96, 192}));
  ASSERT_EQ(index::quantised_words(summary.shape), 6);
  EXPECT_EQ(words[1], 192U << 8);
  EXPECT_EQ(words[2], 64U * 256 / 193 << 8 | 96U * 256 / 193 << 16 | 192U * 256 / 193 << 24);
}

}  // namespace
}  // namespace timewarp::test
