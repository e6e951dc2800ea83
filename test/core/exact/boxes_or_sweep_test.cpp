#include "core/exact/boxes_or_sweep.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <vector>

#include "core/gold_sharir/gold_sharir.hpp"
#include "test/core/faults.hpp"
#include "test/core/fixture.hpp"
#include "test/core/gold_sharir/checked.hpp"
#include "test/core/gold_sharir/shapes.hpp"

// When auto takes boxes.
namespace timewarp::test {
namespace {

// Checks that the bits are the textbook's either way.
bool auto_takes_boxes(const Case& input, size_t limit = Workspace::kNoLimit) {
  Workspace workspace(std::pmr::new_delete_resource(), limit);
  Counts counts;
  const double found = distance(input.grid(), {}, workspace, counts);
  EXPECT_EQ(std::bit_cast<uint64_t>(found), std::bit_cast<uint64_t>(reference(input)))
      << input.describe();
  return !counts.entries().empty();
}

Case long_steps(Inputs& inputs, const OwnedComparison& how = {}) {
  return {steps(inputs, 1900, 400), steps(inputs, 2000, 400), how};
}

TEST(AutoWithBoxes, GivesTheTextbooksBitsForEveryComparisonOfSteps) {
  Inputs inputs(10);
  int taken = 0;
  for (int round = 0; round < 20; ++round) {
    const bool exact = round % 2 == 0;
    taken += auto_takes_boxes(long_steps(inputs, polyhedral_comparison(inputs, 1, exact))) ? 1 : 0;
  }
  EXPECT_GE(taken, 6);
  EXPECT_LT(taken, 20);
}

TEST(AutoWithBoxes, StopsAtTheLimitOfExactSums) {
  Inputs inputs(11);
  std::vector<bool> taken;
  int rounded = 0;
  for (int bits = 34; bits <= 48; ++bits) {
    // Large distances to a few low bits, so that sums need all the digits that they may.
    Case input = long_steps(inputs);
    for (float& value : input.a.values) value = std::ldexp(8 + value, bits - 4);
    for (float& value : input.b.values) value = 2 * value + 1;
    taken.push_back(auto_takes_boxes(input));
    Workspace workspace;
    Counts counts;
    rounded +=
        gold_sharir::distance(input.grid(), 0, workspace, counts) != reference(input) ? 1 : 0;
  }
  // Of 53 bits, 3,900 points take 12, and the bound on an edge 4 more than the values have.
  EXPECT_EQ(std::ranges::count(taken, true), (53 - 12 - 4) - 33);
  EXPECT_TRUE(std::ranges::is_sorted(taken, std::greater()));
  EXPECT_GT(rounded, 0);
}

TEST(AutoWithBoxes, LeavesToTheSweepWhatUnderflows) {
  Inputs inputs(12);
  Case input{steps(inputs, 1024, 400),
             steps(inputs, 1024, 400),
             {.metric = MetricKind::kPolyhedral, .facet_count = 1}};
  input.comparison.facets = {0x1p-1074};
  EXPECT_TRUE(auto_takes_boxes(input));
  for (float& value : input.a.values) value += 0.25F;
  EXPECT_FALSE(auto_takes_boxes(input));
}

TEST(AutoWithBoxes, LeavesToTheSweepWhatBoxesDoNotCoverOrWin) {
  Inputs inputs(13);
  EXPECT_TRUE(auto_takes_boxes(long_steps(inputs)));
  for (const OwnedComparison& how : {OwnedComparison{.radius = 500},
                                     {.metric = MetricKind::kSquaredEuclidean},
                                     {.metric = MetricKind::kL2},
                                     {.frechet = true},
                                     {.promises_nothing = true}}) {
    EXPECT_FALSE(auto_takes_boxes(long_steps(inputs, how)));
  }
  EXPECT_FALSE(auto_takes_boxes(long_steps(inputs), 100 << 10));
  EXPECT_FALSE(auto_takes_boxes({steps(inputs, 2000, 4), steps(inputs, 2000, 4), {}}));
  const OwnedSeries same = steps(inputs, 2000, 400);
  EXPECT_FALSE(auto_takes_boxes({same, same, {}}));
}

TEST(AutoWithBoxes, TakesBoxesOfOneSignUnlessPruningLeavesLess) {
  Inputs inputs(14);
  EXPECT_EQ(count_of(counts_of(apart(inputs, 33000, 33000), {}), "one_sign_boxes"), 1);
  // A trend, and the same after a wait. No sample finds them alike, but their distance is 0.
  Case delayed{walk(inputs, 33000, 0, 9), {}, {}};
  delayed.b.values.assign(30000, delayed.a.values[0]);
  delayed.b.values.insert(delayed.b.values.end(), delayed.a.values.begin(), delayed.a.values.end());
  EXPECT_TRUE(counts_of(delayed, {}).entries().empty());
}

TEST(AutoWithBoxes, IndexesNoBlocksOfSeriesWhoseValuesOverlap) {
  Inputs inputs(16);
  Case input{steps(inputs, 33000, 1), steps(inputs, 33000, 1), {}};
  for (const OwnedComparison& how : {OwnedComparison{}, {.ged = true, .rho = 1}}) {
    input.comparison = how;
    Workspace workspace;
    EXPECT_FALSE(boxes_beat_sweep(input.grid(), workspace));
    EXPECT_EQ(workspace.peak_bytes(), 0);
  }
}

TEST(AutoWithBoxes, LeavesNoMemoryBehind) {
  Inputs inputs(15);
  Case input{steps(inputs, 2100, 300), steps(inputs, 2100, 300), {}};
  // With only the boxes' own peak of memory, auto takes the sweep. For whole numbers under AVX-512
  // that has a taller strip, which would not fit.
  for (OwnedSeries* each : {&input.a, &input.b}) {
    for (float& value : each->values) value += 0.5F;
  }
  ASSERT_TRUE(auto_takes_boxes(input));
  expect_clean_faults(
      [&](Workspace& workspace) { return std::vector{distance(input.grid(), workspace)}; }, 2000);
}

}  // namespace
}  // namespace timewarp::test
