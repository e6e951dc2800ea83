#include <gtest/gtest.h>

#include <optional>
#include <vector>

#include "core/exact/methods.hpp"
#include "test/core/faults.hpp"
#include "test/core/gold_sharir/cases.hpp"

// Tiles, limits, counts, and calls that are cut short.
namespace timewarp::test {
namespace {

struct Outcome {
  double distance;
  std::vector<Step> steps;
  Counts counts;
};

Outcome compute(const Case& input, int box_size, bool with_steps, Workspace& workspace) {
  const Method method{MethodKind::kGoldSharir, box_size};
  Counts counts;
  if (!with_steps) return {distance(input.grid(), method, workspace, counts), {}, counts};
  const Alignment alignment = align(input.grid(), method, workspace, counts);
  const std::span<const Step> steps = alignment.steps.span();
  return {alignment.distance, {steps.begin(), steps.end()}, counts};
}

Outcome compute(const Case& input, int box_size, bool with_steps = false,
                size_t limit = Workspace::kNoLimit) {
  Workspace workspace(std::pmr::new_delete_resource(), limit);
  return compute(input, box_size, with_steps, workspace);
}

std::optional<ErrorKind> refusal(const Case& input, int box_size, bool with_steps) {
  try {
    compute(input, box_size, with_steps);
    return std::nullopt;
  } catch (const Error& error) {
    return error.kind();
  }
}

double textbook_distance(const Case& input) {
  Workspace workspace;
  Counts counts;
  return distance(input.grid(), {MethodKind::kTextbook}, workspace, counts);
}

Case small_integers(Inputs& inputs, int64_t n, int64_t m) {
  return {inputs.series(n, 1, Pattern::kFewValues), inputs.series(m, 1, Pattern::kFewValues),
          polyhedral_comparison(inputs, 1, true)};
}

TEST(GoldSharirTiles, ChangeNeitherTheDistanceNorThePath) {
  Inputs inputs(1);
  int tiled = 0;
  for (int round = 0; round < 8; ++round) {
    const int box_size = 2 + round % 4;
    const int64_t longest = box_size < 4 ? 300 : 60;
    const Case input = small_integers(inputs, inputs.integer(longest / 2, longest),
                                      inputs.integer(longest / 2, longest));
    SCOPED_TRACE(input.describe());
    const Outcome whole = compute(input, box_size, true);
    ASSERT_EQ(whole.distance, textbook_distance(input));
    const size_t limit = size_t{64} << 10;
    const Outcome traced = compute(input, box_size, true, limit);
    ASSERT_TRUE(traced.steps == whole.steps);
    const Outcome crossed = compute(input, box_size, false, limit);
    ASSERT_EQ(crossed.distance, whole.distance);
    const Counts untiled = compute(input, box_size).counts;
    ASSERT_EQ(count_of(crossed.counts, "boxes"), count_of(untiled, "boxes"));
    ASSERT_EQ(count_of(crossed.counts, "monge_entries"), count_of(untiled, "monge_entries"));
    tiled += count_of(crossed.counts, "signatures") > count_of(untiled, "signatures") ? 1 : 0;
  }
  EXPECT_GE(tiled, 6);
}

TEST(GoldSharirTiles, CoverSeriesLongerThanATileAndPathsLargerThanOneTrace) {
  Inputs inputs(2);
  for (const auto& [n, m] : {std::pair{70001, 4}, {4, 70001}, {2100, 2050}}) {
    const Case input = small_integers(inputs, n, m);
    const double expected = textbook_distance(input);
    EXPECT_EQ(compute(input, 3).distance, expected);
    EXPECT_EQ(compute(input, 2, true).distance, expected);
  }
}

TEST(GoldSharirCounts, FollowTheBoxes) {
  Inputs inputs(3);
  const Case input{
      inputs.series(601, 1, Pattern::kNoise), inputs.series(401, 1, Pattern::kNoise), {}};
  const Counts counts = compute(input, 3).counts;
  EXPECT_EQ(count_of(counts, "box_size"), 3);
  EXPECT_EQ(count_of(counts, "boxes"), 300 * 200);
  EXPECT_EQ(counts.cells, 3 * 300 * 200);
  // Two points of a and two of b give 14 sign assignments, and three orders of distances matter.
  EXPECT_EQ(count_of(counts, "signatures"), 14 * 3);
  EXPECT_GE(count_of(counts, "monge_entries"), 10 * 300 * 200);
  EXPECT_LE(count_of(counts, "monge_entries"), 11 * 300 * 200);

  // With one sign a box, each block is read once and no box at all.
  EXPECT_EQ(count_of(compute(input, 2).counts, "coordinates"), 600 + 400);
}

TEST(GoldSharirCounts, CoverTheSortingAndTheTablesOfTheFirstStage) {
  Inputs inputs(4);
  const Case input{
      inputs.series(601, 1, Pattern::kNoise), inputs.series(401, 1, Pattern::kNoise), {}};
  const Counts counts = compute(input, 2).counts;
  // Sorting 600 and 400 distinct numbers takes log2(600! 400!) comparisons, and a merge follows.
  EXPECT_GE(count_of(counts, "sort_comparisons"), 7500 + 1000);
  EXPECT_LE(count_of(counts, "sort_comparisons"), 2 * 7500);
  // Three paths a block for each sign, but the blocks at either extreme have one sign only.
  EXPECT_GE(count_of(counts, "path_costs"), 3 * 2 * 980);
  EXPECT_LE(count_of(counts, "path_costs"), 3 * 2 * 1000);
}

TEST(GoldSharirLimits, RefuseWhatThePaperDoesNotCover) {
  for (const bool with_steps : {false, true}) {
    for (const OwnedSeries& a : {OwnedSeries{{1, 2}}, OwnedSeries{}}) {
      const auto kind = [&](const OwnedComparison& how, int box_size) {
        return refusal({a, {{3}}, how}, box_size, with_steps);
      };
      EXPECT_EQ(kind({.metric = MetricKind::kL2}, 0), ErrorKind::kNotSupported);
      EXPECT_EQ(kind({.metric = MetricKind::kSquaredEuclidean}, 0), ErrorKind::kNotSupported);
      EXPECT_EQ(kind({.radius = 1000}, 0), ErrorKind::kNotSupported);
      EXPECT_EQ(kind({}, 1), ErrorKind::kInvalidParameter);
      EXPECT_EQ(kind({}, 9), ErrorKind::kLimitExceeded);
      EXPECT_EQ(kind({}, 8), std::nullopt);
    }
  }
  EXPECT_EQ(refusal({{{1, 2}}, {}, {.ged = true, .rho = 1e308}}, 0, true), ErrorKind::kOutOfRange);
}

TEST(GoldSharirLimits, TakesAsManyCoordinatesAsAnyMethod) {
  Inputs inputs(5);
  for (const MetricKind metric : {MetricKind::kL1, MetricKind::kLinf}) {
    const Case input{inputs.series(4, kMaxCoordinates, Pattern::kFewValues),
                     inputs.series(3, kMaxCoordinates, Pattern::kFewValues),
                     {.metric = metric}};
    EXPECT_EQ(compute(input, 3).distance, textbook_distance(input));
  }
}

TEST(GoldSharirFaults, LeaveNoMemoryBehindAtAnyWidth) {
  Inputs inputs(6);
  for (const double penalty : {0.5, 0.1, 1e-50, 1e-300}) {
    const Case input{inputs.series(6, 1, Pattern::kNoise),
                     inputs.series(5, 1, Pattern::kNoise),
                     {.penalty = penalty}};
    for (const bool with_steps : {false, true}) {
      expect_clean_faults([&](Workspace& workspace) {
        const Outcome outcome = compute(input, 3, with_steps, workspace);
        std::vector<double> numbers{outcome.distance};
        for (const Step& step : outcome.steps) {
          numbers.insert(numbers.end(), {1.0 * step.i, 1.0 * step.j, step.cost});
        }
        return numbers;
      });
    }
  }
}

}  // namespace
}  // namespace timewarp::test
