#include "core/plot/alignment_plot.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <locale>

#include "core/exact/methods.hpp"
#include "core/plot/thinning.hpp"
#include "test/core/faults.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {
namespace {

using plot::Numeral;
using plot::Panel;
using plot::Spot;

std::string drawn(const Case& input) {
  Workspace workspace;
  return std::string(plot::draw(input.grid(), align(input.grid(), workspace), workspace));
}

bool inside(const plot::Frame& frame, Spot spot) {
  constexpr double kSlack = 0.01;
  return spot.x > frame.left - kSlack && spot.x < frame.right + kSlack &&
         spot.y > frame.top - kSlack && spot.y < frame.bottom + kSlack;
}

// Any pattern, at times on a level so high that neighbouring values are one ulp apart.
Case awkward_case(Inputs& inputs) {
  Case input = inputs.pair(inputs.pick({0, 1, 2, 30}), inputs.pick({0, 1, 3, 40}),
                           inputs.pick({1, 2, 2, 3, 9}));
  const float level = inputs.pick({0.F, 0.F, 1e7F, -3e7F, 1e20F});
  const float scale = inputs.pick({1.F, 1.F, 1e-44F, 1e-7F});
  const bool first_coordinate_only = inputs.one_in(2);
  for (OwnedSeries* series : {&input.a, &input.b}) {
    for (int64_t k = 0; k < std::ssize(series->values); ++k) {
      const bool raised = !first_coordinate_only || k % series->coordinates == 0;
      series->values[k] = (series->values[k] + (raised ? level : 0)) * scale;
    }
  }
  return input;
}

void expect_sound(const Panel& panel, int64_t coordinates) {
  for (int64_t index = 0; index < panel.series.length; ++index) {
    for (int64_t c = 0; c < coordinates; ++c)
      EXPECT_TRUE(inside(panel.frame, panel.spot(index, c)));
  }
  ASSERT_FALSE(panel.across.ticks().empty() || panel.up.ticks().empty());
  for (const plot::Axis* axis : {&panel.across, &panel.up}) {
    const double room = axis == &panel.up ? 20 : axis->label_width();
    for (size_t k = 1; k < axis->ticks().size(); ++k) {
      const plot::Tick& tick = axis->ticks()[k];
      EXPECT_GT(std::abs(tick.pixel - axis->ticks()[k - 1].pixel), room);
      EXPECT_NEAR(axis->pixel(std::stod(std::string(tick.label.text()))), tick.pixel, 0.1);
    }
  }
}

TEST(Plot, KeepsPointsInTheFrameAndLabelsTrue) {
  Inputs inputs(1);
  for (int trial = 0; trial < 1000 && !HasFailure(); ++trial) {
    const Case input = awkward_case(inputs);
    SCOPED_TRACE("trial " + std::to_string(trial) + ": " + input.describe());
    Workspace workspace;
    const plot::Layout layout = plot::lay_out(input.grid(), workspace);
    expect_sound(layout.a, plot::coordinates_drawn(input.grid()));
    expect_sound(layout.b, plot::coordinates_drawn(input.grid()));
    EXPECT_EQ(drawn(input).find("nan"), std::string::npos);
  }
}

TEST(Plot, GivesTracksOneScaleOnBothAxes) {
  const Case input{{{0, 0, 100, 0, 100, 1}, 2}, {{}, 2}, {}};
  Workspace workspace;
  const Panel panel = plot::lay_out(input.grid(), workspace).a;
  EXPECT_NEAR(panel.spot(1).x - panel.spot(0).x, 100 * (panel.spot(1).y - panel.spot(2).y), 1e-6);
}

TEST(Plot, StaysUnderAMegabyte) {
  Inputs inputs(2);
  // Noise that fills the frame is the worst case, and a walk is the worst for a track's line.
  for (const auto& [coordinates, pattern] :
       {std::pair{1, Pattern::kNoise}, std::pair{2, Pattern::kNoise}, std::pair{2, Pattern::kWalk},
        std::pair{7, Pattern::kNoise}}) {
    Case input{inputs.series(100000, coordinates, pattern),
               inputs.series(100000, coordinates, pattern),
               {.ged = true, .rho = 0.5, .radius = 0}};
    for (size_t k = 0; k < input.a.values.size(); k += 2) {
      input.a.values[k] *= 1.84F;
      input.b.values[k] *= 1.84F;
    }
    EXPECT_LT(drawn(input).size(), 700000U) << input.describe();
  }
}

TEST(Thinning, KeepsASpikeAndALoneUnmatchedPoint) {
  constexpr int64_t kLength = 50000;
  constexpr int64_t kSpike = 40001;
  for (const int64_t coordinates : {1, 2}) {
    Inputs inputs(3);
    const OwnedSeries noise = inputs.series(kLength, coordinates, Pattern::kNoise);
    Case input{noise, noise, {.ged = true, .rho = 0.1, .radius = 0}};
    std::fill_n(input.a.values.begin(), 5000, 3);
    input.a.values[kSpike * coordinates] = 20;
    Workspace workspace;
    const Panel panel = plot::lay_out(input.grid(), workspace).a;
    const auto holds_spike = [spike = panel.spot(kSpike)](const plot::Spots& spots) {
      return std::ranges::any_of(spots,
                                 [&](Spot at) { return at.x == spike.x && at.y == spike.y; });
    };
    EXPECT_TRUE(holds_spike(panel.track ? plot::scatter_track(panel, workspace)
                                        : plot::outline_values(panel, 0, workspace)));
    const Alignment alignment = align(input.grid(), workspace);
    const plot::Marks marks =
        plot::choose_marks(panel, alignment.steps.span(), &Step::j, workspace);
    EXPECT_EQ(marks.unmatched_count, 5000 / coordinates + 1);
    EXPECT_LE(std::ssize(marks.drawn), plot::kMostMarks);
    EXPECT_TRUE(holds_spike(marks.drawn));
  }
}

TEST(Thinning, SpreadsLinksFromTheFirstPairToTheLast) {
  std::vector<Step> steps;
  for (int32_t count = 1; count <= 700; ++count) {
    steps.insert(steps.end(), {{count, count, 0}, {count, 0, 0}});
    Workspace workspace;
    const plot::Links links = plot::choose_links(steps, workspace);
    ASSERT_EQ(links.pair_count, count);
    ASSERT_EQ(std::ssize(links.drawn), std::min<int64_t>(count, plot::kMostLinks));
    ASSERT_EQ(links.drawn.front().j, 1);
    ASSERT_EQ(links.drawn.back().j, count);
    for (size_t k = 1; k < links.drawn.size(); ++k) {
      ASSERT_LE(links.drawn[k].j - links.drawn[k - 1].j, count / (plot::kMostLinks - 1) + 1);
    }
  }
}

TEST(Numeral, IsWrittenAsTheServerWritesIt) {
  EXPECT_EQ(Numeral::exact(-0.0).text(), "0");
  EXPECT_EQ(Numeral::exact(0.1 + 0.2).text(), "0.30000000000000004");
  EXPECT_EQ(Numeral::exact(1e14).text(), "100000000000000");
  EXPECT_EQ(Numeral::exact(1e15).text(), "1e+15");
  EXPECT_EQ(Numeral::exact(-0.00001).text(), "-1e-05");
  EXPECT_EQ(Numeral::rounded(0.1 + 0.2, 7).text(), "0.3");
  EXPECT_EQ(Numeral::rounded(123456789, 7).text(), "123456800");
  EXPECT_EQ(Numeral::rounded(kInfinity, 7).text(), "Infinity");
  EXPECT_EQ(Numeral::rounded(1.7976931348623157e308, 2).text(), "1.7976931348623157e+308");
}

TEST(Plot, IgnoresTheLocale) {
  struct Commas : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
    [[nodiscard]] std::string do_grouping() const override { return "\1"; }
  };
  const Case input{{{0.5, 1000.25}}, {{0.125}}, {}};
  const std::string expected = drawn(input);
  const std::locale before = std::locale::global(std::locale(std::locale(), new Commas));
  EXPECT_EQ(drawn(input), expected);
  std::locale::global(before);
}

TEST(Plot, SurvivesEveryFault) {
  Inputs inputs(4);
  for (const int64_t coordinates : {1, 2, 3}) {
    const Case input{inputs.series(8, coordinates, Pattern::kWalk),
                     inputs.series(6, coordinates, Pattern::kWalk),
                     {.ged = true, .rho = 0.5}};
    expect_clean_faults([&](Workspace& workspace) {
      const auto svg = plot::draw(input.grid(), align(input.grid(), workspace), workspace);
      return std::vector<double>(svg.begin(), svg.end());
    });
  }
}

}  // namespace
}  // namespace timewarp::test
