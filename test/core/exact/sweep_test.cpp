#include "core/exact/sweep.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/base/simd.hpp"
#include "core/exact/strip.hpp"
#include "core/exact/textbook.hpp"
#include "test/core/fixture.hpp"

namespace timewarp::test {
namespace {

constexpr sweep::Tuning kUnpruned{.prune = false};
// Bounds, coarse levels and thinned checkpoints on series of a few dozen points.
constexpr sweep::Tuning kEverythingOn{.straight_bound_from = 1,
                                      .coarse_bound_from = 8,
                                      .coarsening = 3,
                                      .long_shot_share = 1,
                                      .checkpoint_bytes = 0,
                                      .checkpoint_rows = 0,
                                      .diagonal_rows = 20};

void expect_textbook_results(const Case& input, const sweep::Tuning& tuning) {
  SCOPED_TRACE(input.describe());
  const Grid grid = input.grid();
  Workspace workspace;
  Counts counts;
  const Alignment expected = textbook::align(grid, workspace);
  ASSERT_EQ(sweep::distance(grid, tuning, workspace, counts), expected.distance);
  const Alignment found = sweep::align(grid, tuning, workspace, counts);
  ASSERT_EQ(found.distance, expected.distance);
  ASSERT_TRUE(std::ranges::equal(found.steps.span(), expected.steps.span()));

  const auto within = [&](double limit) {
    return sweep::distance_within(grid, limit, tuning, workspace, counts);
  };
  ASSERT_EQ(within(expected.distance), expected.distance);
  ASSERT_EQ(within(std::nextafter(expected.distance, kInfinity)), expected.distance);
  ASSERT_EQ(within(std::nextafter(expected.distance, -kInfinity)), std::nullopt);

  const Grid transposed(grid.b(), grid.a(), grid.comparison().transposed());
  ASSERT_EQ(transposed.result(sweep::distance(transposed, tuning, workspace, counts)),
            grid.result(expected.distance));
}

// A copy of `original` with points repeated, dropped and now and then changed, after a shift.
OwnedSeries warped_copy(const OwnedSeries& original, int64_t shift, Inputs& inputs) {
  const Series source = original.view();
  OwnedSeries copy{{}, source.coordinates};
  for (int64_t i = -shift; i < source.length; i += inputs.pick({0, 1, 1, 1, 1, 1, 2})) {
    const float* point = source.point(std::max<int64_t>(i, 0));
    copy.values.insert(copy.values.end(), point, point + source.coordinates);
    if (inputs.one_in(20)) copy.values.back() /= 2;
  }
  return copy;
}

class Sweep : public OnEachInstructionSet {
 protected:
  static sweep::Strip::Kernel kernel() { return sweep::strip_kernel(Grid({}, {}, {})); }
  static int64_t strip_height() { return kernel().lanes * kernel().depth; }
};

TEST_P(Sweep, MatchesTextbookAtEveryLengthUpToTwoStrips) {
  for (int64_t length = 1; length <= 2 * strip_height() + 3; ++length) {
    const int64_t other = inputs_.integer(1, 150);
    const int64_t coordinates = inputs_.pick({1, 1, 1, 2, 3, 4, 5});
    for (const Case& input : {inputs_.any_pair(length, other, coordinates),
                              inputs_.any_pair(other, length, coordinates),
                              inputs_.any_pair(length, length, coordinates)}) {
      ASSERT_NO_FATAL_FAILURE(expect_textbook_results(input, kUnpruned));
    }
  }
}

TEST_P(Sweep, MatchesTextbookAtEveryWidthOfBand) {
  for (int64_t radius = 0; radius <= 8 * kernel().lanes + 3; ++radius) {
    for (const int64_t longer_by : {0, 1, -1, 2}) {
      Case input = inputs_.any_pair(270, 270 + longer_by, inputs_.pick({1, 1, 2}));
      input.comparison.radius = radius;
      ASSERT_NO_FATAL_FAILURE(expect_textbook_results(input, {}));
    }
  }
}

TEST_P(Sweep, MatchesTextbookWithManyCoordinates) {
  for (int round = 0; round < 8; ++round) {
    Case input = inputs_.any_pair(inputs_.integer(1, 70), inputs_.integer(1, 70), 12);
    if (input.comparison.metric != MetricKind::kPolyhedral) {
      input.a = inputs_.series(input.a.view().length, 256, Pattern::kNoise);
      input.b = inputs_.series(input.b.view().length, 256, Pattern::kNoise);
      if (!input.comparison.gap_slope.empty()) input.comparison.gap_slope.resize(256, 0.1);
    }
    ASSERT_NO_FATAL_FAILURE(expect_textbook_results(input, {}));
  }
}

TEST_P(Sweep, PruningKeepsDistanceAndPathOfUnrelatedSeries) {
  for (int round = 0; round < 240; ++round) {
    const int64_t n = inputs_.integer(1, inputs_.pick({10, 300}));
    const int64_t m = inputs_.integer(1, inputs_.pick({10, 300, 300}));
    ASSERT_NO_FATAL_FAILURE(
        expect_textbook_results(inputs_.any_pair(n, m, inputs_.pick({1, 1, 2})), kEverythingOn));
  }
}

TEST_P(Sweep, PruningKeepsDistanceAndPathOfSimilarSeries) {
  for (int round = 0; round < 140; ++round) {
    Case input = inputs_.any_pair(inputs_.integer(2, 400), 1, inputs_.pick({1, 1, 2}));
    input.b = warped_copy(input.a, inputs_.pick({0, 0, 5, 200}), inputs_);
    if (inputs_.one_in(2)) std::swap(input.a, input.b);
    ASSERT_NO_FATAL_FAILURE(expect_textbook_results(input, kEverythingOn));
  }
}

TEST_P(Sweep, MatchesTextbookOnWholeNumbers) {
  int in_integers = 0;
  for (int round = 0; round < 16; ++round) {
    const auto length = [&] { return 8 * strip_height() + inputs_.integer(0, 2 * strip_height()); };
    const Pattern pattern = inputs_.pick({Pattern::kFewValues, Pattern::kWalk, Pattern::kNoise});
    Case input{inputs_.series(length(), 1, pattern), {}, {}};
    // Some are longer than one run of the kernel.
    input.b = round % 4 == 0 ? warped_copy(input.a, 60, inputs_)
                             : inputs_.series(length() + inputs_.pick({0, 0, 700}), 1, pattern);
    input.comparison.radius = inputs_.pick<int64_t>({kNoRadius, 70, 131});
    const float size = inputs_.pick({1.0F, 100.0F, 0x1p16F - 1});
    for (OwnedSeries* each : {&input.a, &input.b}) {
      for (float& value : each->values) value = std::round(value * size);
    }
    in_integers += sweep::integer_strip_kernel(input.grid()) ? 1 : 0;
    ASSERT_NO_FATAL_FAILURE(
        expect_textbook_results(input, round % 2 == 0 ? kEverythingOn : kUnpruned));
  }
  EXPECT_EQ(in_integers > 8, GetParam() != InstructionSet::kScalar);
}

TEST_P(Sweep, TakesIntegersOnlyIfNoSumCanRoundOrOverflow) {
  const auto is_taken = [&](size_t length, float apart) {
    const Case input{{std::vector<float>(length, 0)}, {std::vector<float>(length, apart)}, {}};
    Counts counts;
    EXPECT_EQ(sweep::distance(input.grid(), kUnpruned, workspace_, counts),
              double{apart} * static_cast<double>(length));
    return sweep::integer_strip_kernel(input.grid()).has_value();
  };
  EXPECT_EQ(is_taken(3700, 0x1p18F), GetParam() != InstructionSet::kScalar);
  EXPECT_FALSE(is_taken(3800, 0x1p18F));
  EXPECT_FALSE(is_taken(600, 0x1p18F + 1));
  EXPECT_FALSE(is_taken(600, 1.5F));
}

TEST_P(Sweep, MatchesTextbookForMsmAndTweInAWideBand) {
  for (int round = 0; round < 6; ++round) {
    // The copy is shifted by more than the radius, so the best path runs along the band's edge.
    Case input{inputs_.series(360, 1, Pattern::kWalk),
               {},
               {.radius = 128 + round,
                .other = round % 2 == 0 ? &Msm::kType : &Twe::kType,
                .arguments = {0.001, 0.01}}};
    input.b = warped_copy(input.a, 170, inputs_);
    input.b.values.resize(360);
    ASSERT_FALSE(input.grid().needs_diagonals());
    ASSERT_NO_FATAL_FAILURE(expect_textbook_results(input, round < 3 ? kEverythingOn : kUnpruned));
  }
}

// Near the greatest difference in length that a pattern allows, few cells or none are on a path.
TEST_P(Sweep, MatchesTextbookAtTheSlopeLimitsOfStepPatterns) {
  for (int round = 0; round < 300; ++round) {
    const int64_t n = inputs_.integer(1, 50);
    const int64_t m =
        std::max<int64_t>(n * inputs_.pick({2, 3, 4, 6}) / 2 + inputs_.integer(-4, 1), 1);
    Case input{
        inputs_.series(n, 1, Pattern::kFewValues), inputs_.series(m, 1, Pattern::kFewValues), {}};
    if (inputs_.one_in(2)) std::swap(input.a, input.b);
    PathRules& paths = input.comparison.paths;
    paths.step_pattern = static_cast<StepPattern>(inputs_.integer(1, 4));
    input.comparison.diagonal_weight = diagonal_weight_of(paths.step_pattern);
    for (int32_t& points : paths.relax) points = inputs_.pick({0, 0, 0, 0, 1, 7});
    ASSERT_NO_FATAL_FAILURE(expect_textbook_results(input, kEverythingOn));
  }
}

TEST_P(Sweep, PrunesNothingOfAMeasureThatPromisesNothing) {
  Case input{inputs_.series(300, 1, Pattern::kWalk), {}, {.promises_nothing = true}};
  input.b = input.a;
  Counts counts;
  EXPECT_EQ(sweep::distance_within(input.grid(), 1, kEverythingOn, workspace_, counts), 0);
  EXPECT_EQ(counts.cells, 300 * 300);
}

TEST_P(Sweep, CountsEachCellOfTheCorridorOnceWhenUnpruned) {
  for (int round = 0; round < 100; ++round) {
    const Case input = inputs_.pair(inputs_.integer(1, 300), inputs_.integer(1, 300), 1);
    const Grid grid = input.grid();
    int64_t expected = 0;
    for (int64_t i = 1; i <= grid.rows(); ++i) {
      for (int64_t j = 1; j <= grid.columns(); ++j)
        expected += grid.corridor().contains(i, j) ? 1 : 0;
    }
    Workspace workspace;
    Counts counts;
    sweep::distance(grid, kUnpruned, workspace, counts);
    ASSERT_EQ(counts.cells, expected) << input.describe();
  }
}

INSTANTIATE_TEST_SUITE_P(, Sweep, on_each_instruction_set(), instruction_set_name);

TEST(LongSeries, SimilarSeriesCostFewCells) {
  Inputs inputs(3);
  for (const bool ged : {false, true}) {
    Case input{inputs.series(20000, 1, Pattern::kWalk), {}, {.ged = ged, .rho = 0.5}};
    input.b = input.a;
    input.b.values.erase(input.b.values.begin() + 7000, input.b.values.begin() + 7050);
    Workspace workspace;
    Counts counts;
    EXPECT_GT(sweep::distance(input.grid(), {}, workspace, counts), 0);
    EXPECT_LT(counts.cells, input.grid().corridor().cell_count() / 20);
  }
}

TEST(LongSeries, MsmAndTweArePrunedUnderARadiusToo) {
  Inputs inputs(5);
  for (const MeasureType* type : {&Msm::kType, &Twe::kType}) {
    Case input{inputs.series(6000, 1, Pattern::kWalk),
               {},
               {.radius = 2000, .other = type, .arguments = {type == &Msm::kType ? 0.5 : 0, 0.5}}};
    input.b = input.a;
    input.b.values.erase(input.b.values.begin() + 3000, input.b.values.begin() + 3008);
    Workspace workspace;
    Counts counts;
    EXPECT_GT(sweep::distance(input.grid(), {}, workspace, counts), 0);
    EXPECT_LT(counts.cells, input.grid().corridor().cell_count() / 5);
  }
}

TEST(LongSeries, AStepPatternSweepsOnlyTheCellsThatAPathCanReach) {
  const OwnedSeries zeros{std::vector<float>(1000)};
  const Case input{
      zeros, zeros, {.diagonal_weight = 2, .paths = {.step_pattern = StepPattern::kSymmetricP1}}};
  Workspace workspace;
  Counts counts;
  EXPECT_EQ(sweep::distance(input.grid(), {}, workspace, counts), 0);
  EXPECT_NEAR(counts.cells, 1e6 / 3, 2e4);
}

TEST(LongSeries, PathUnderAStepPatternFitsInAMegabyte) {
  Inputs inputs(4);
  const Case input{inputs.series(2500, 1, Pattern::kWalk),
                   inputs.series(3000, 1, Pattern::kWalk),
                   {.diagonal_weight = 2,
                    .paths = {.relax = {9, 0, 0, 99}, .step_pattern = StepPattern::kSymmetricP05}}};
  Workspace workspace(std::pmr::new_delete_resource(), size_t{1} << 20);
  Counts counts;
  const Alignment alignment = sweep::align(input.grid(), {}, workspace, counts);
  double total = 0;
  for (const Step& step : alignment.steps.span()) total += step.cost;
  EXPECT_EQ(total, sweep::distance(input.grid(), {}, workspace, counts));
  EXPECT_GT(alignment.steps.size(), 2900);
}

TEST(LongSeries, PathOfTwoPlateausFitsIn64Megabytes) {
  constexpr int64_t kLength = 120000;
  Case input{{std::vector<float>(kLength, 0)}, {std::vector<float>(kLength, 1)}, {}};
  input.a.values.back() = 1;
  input.b.values.front() = 0;
  input.b.values.back() = 3;
  Workspace workspace(std::pmr::new_delete_resource(), size_t{64} << 20);
  Counts counts;
  const Alignment alignment = sweep::align(input.grid(), {}, workspace, counts);
  EXPECT_EQ(alignment.distance, 2);
  // Down the first column, one diagonal step, and along the last row.
  ASSERT_EQ(alignment.steps.size(), 2 * kLength - 2);
  EXPECT_EQ(alignment.steps[kLength - 2], (Step{kLength - 1, 1, 0}));
  EXPECT_EQ(alignment.steps[kLength - 1], (Step{kLength, 2, 0}));
}

}  // namespace
}  // namespace timewarp::test
