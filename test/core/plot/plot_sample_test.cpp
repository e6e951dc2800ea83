#include <gtest/gtest.h>

#include <algorithm>

#include "core/plot/sample_plot.hpp"
#include "test/core/faults.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {
namespace {

using plot::PlotSample;

std::string bytes_of(const PlotSample& sample) {
  std::string bytes(sample.serialized_size(), '\0');
  sample.serialize(bytes.data());
  return bytes;
}

TEST(PlotSample, IsTheSameHoweverRowsAreOrderedAndSplit) {
  Inputs inputs(1);
  Workspace workspace;
  for (int trial = 0; trial < 40; ++trial) {
    std::vector<std::pair<std::optional<std::string>, OwnedSeries>> rows;
    const int64_t labels = inputs.pick({1, 3, 40});
    for (int64_t count = inputs.integer(3, 600); count > 0; --count) {
      const std::string label =
          inputs.pick({"", "0", "a"}) + std::to_string(inputs.integer(1, labels));
      rows.emplace_back(inputs.one_in(9) ? std::nullopt : std::optional(label),
                        inputs.series(inputs.integer(1, 4), 1, Pattern::kFewValues));
    }
    PlotSample whole(workspace);
    for (const auto& [label, series] : rows) whole.add(label, series.view());
    for (const PlotSample::Group& group : whole.groups()) {
      const auto has_label = [&](const auto& row) { return row.first == group.label(); };
      ASSERT_EQ(group.rows, std::ranges::count_if(rows, has_label));
      for (const PlotSample::Line& line : group.lines) {
        ASSERT_EQ(line.rows, std::ranges::count_if(rows, [&](const auto& row) {
                    return has_label(row) &&
                           std::ranges::equal(row.second.values, line.values.span());
                  }));
      }
    }

    std::ranges::shuffle(rows, std::mt19937_64(trial));
    std::array parts{PlotSample(workspace), PlotSample(workspace), PlotSample(workspace)};
    for (size_t k = 0; k < rows.size(); ++k)
      parts.at(k % 3).add(rows[k].first, rows[k].second.view());
    parts[0].merge(parts[1]);
    parts[0].merge_serialized(bytes_of(parts[2]));
    ASSERT_EQ(bytes_of(parts[0]), bytes_of(whole)) << "trial " << trial;
  }
}

TEST(PlotSample, DrawsOrRefusesAnyDamagedState) {
  Workspace workspace;
  PlotSample sample(workspace);
  sample.add("a", OwnedSeries{{1, 2, 3, 4}, 2}.view());
  sample.add(std::nullopt, OwnedSeries{{5, 6}, 2}.view());
  const std::string bytes = bytes_of(sample);
  int refused = 0;
  for (size_t at = 0; at < bytes.size(); ++at) {
    EXPECT_THROW(PlotSample(workspace).merge_serialized(bytes.substr(0, at)), Error);
    for (const char byte : {'\0', '\3', '\x7F', '\xFF'}) {
      std::string damaged = bytes;
      damaged[at] = byte;
      try {
        PlotSample read(workspace);
        read.merge_serialized(damaged);
        EXPECT_TRUE(plot::draw(read).ends_with("</svg>"));
      } catch (const Error&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 200);
}

TEST(PlotSample, IsDrawnInUnderAMegabyteAtAnyMagnitude) {
  Inputs inputs(2);
  Workspace workspace;
  for (int trial = 0; trial < 42; ++trial) {
    // Noise, at full size, has the most vertices.
    const bool large = trial < 6;
    const int64_t coordinates = std::array{1, 2, 7}.at(trial % 3);
    const int64_t labels = large ? (trial < 3 ? 1 : 25) : inputs.integer(1, 25);
    PlotSample sample(workspace);
    for (int64_t row = 0; row < (large ? 60 : inputs.integer(1, 30)); ++row) {
      OwnedSeries series = inputs.series(large ? 4000 : inputs.integer(1, 9), coordinates,
                                         large ? Pattern::kNoise : Pattern(trial % 7));
      if (trial >= 36)
        std::ranges::fill(series.values, std::array{0.0F, 1e-45F, -3e38F}.at(trial / 2 % 3));
      sample.add(std::to_string(row % labels), series.view());
    }
    const std::pmr::string svg = plot::draw(sample);
    EXPECT_LT(svg.size(), 1'000'000) << "trial " << trial;
    for (const char* word : {"nan", "Infinity", "M-", "L-"})
      EXPECT_EQ(svg.find(word), std::string::npos) << "trial " << trial;
  }
}

TEST(PlotSample, SurvivesEveryFault) {
  expect_clean_faults(
      [](Workspace& workspace) {
        PlotSample part(workspace);
        for (const char* label : {"b", "a", "b"}) part.add(label, OwnedSeries{{1, 2, 3}}.view());
        PlotSample sample(workspace);
        sample.merge(part);
        sample.merge_serialized(bytes_of(part));
        const std::pmr::string svg = plot::draw(sample);
        return std::vector<double>(svg.begin(), svg.end());
      },
      4);
}

}  // namespace
}  // namespace timewarp::test
