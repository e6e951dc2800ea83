#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "core/exact/methods.hpp"
#include "core/exact/textbook.hpp"
#include "core/gold_sharir/gold_sharir.hpp"
#include "test/core/faults.hpp"
#include "test/core/fixture.hpp"
#include "test/core/gold_sharir/cases.hpp"
#include "test/core/gold_sharir/checked.hpp"
#include "test/core/gold_sharir/oracle.hpp"
#include "test/core/gold_sharir/shapes.hpp"

// Boxes that grow, under gold_sharir.
namespace timewarp::test {
namespace {

using gold_sharir::kGrowingBoxes;
using gold_sharir::Tuning;

// Cells so dear that boxes are taken at small sizes. The dearer, the sooner runs beat halving.
Tuning small_tuning(Inputs& inputs) {
  return {.cell_time = inputs.pick({3.0, 10.0, 30.0, 100.0, 1000.0}),
          .finest_level = inputs.pick({0, 0, 2}),
          .fixed_boxes_from = inputs.pick<int64_t>({16, 200, gold_sharir::kNoFixedBoxes}),
          .larger_boxes_from = 2,
          .most_traced_cells = inputs.pick({1, 12, 200})};
}

Case shaped_case(Inputs& inputs, int64_t longest, bool exact) {
  const int64_t n = inputs.integer(1, inputs.one_in(8) ? 3 : longest);
  const int64_t m = inputs.integer(1, inputs.one_in(8) ? 3 : longest);
  if (inputs.one_in(8)) {
    return {steps(inputs, n, 1 + n / 3, 2), steps(inputs, m, inputs.pick({1, 10}), 2),
            polyhedral_comparison(inputs, 2, exact)};
  }
  const auto shape = [&] { return static_cast<Shape>(inputs.integer(0, 4)); };
  const Shape first = shape();
  return {shaped(inputs, n, first), shaped(inputs, m, inputs.one_in(3) ? shape() : first),
          polyhedral_comparison(inputs, 1, exact)};
}

// In how many cases each way of crossing was used.
class Coverage {
 public:
  void note(const Counts& counts) {
    for (const char* kind : kKinds) cases_[kind] += count_of(counts, kind) > 0 ? 1 : 0;
  }
  void expect_each(int least) {
    for (const char* kind : kKinds) EXPECT_GE(cases_[kind], least) << kind;
  }

 private:
  static constexpr std::array kKinds{"boxes", "constant_boxes", "one_sign_boxes", "gap_boxes",
                                     "single_cells"};
  std::map<std::string, int> cases_;
};

TEST(GrowingBoxes, EqualTheExactRecurrenceAtEveryWidth) {
  Inputs inputs(1);
  Coverage coverage;
  std::set<int64_t> widths;
  for (int round = 0; round < 500 && !HasFailure(); ++round) {
    Case input = shaped_case(inputs, 40, false);
    // Equal values stay equal, and zeros become the least real.
    const float scale = inputs.pick({1.0F, 0.1F, 1e30F});
    const float zero = inputs.pick({0.0F, -0.0F, 1e-12F, 1e-45F});
    for (OwnedSeries* series : {&input.a, &input.b}) {
      for (float& value : series->values) value = value == 0 ? zero : value * scale;
    }
    if (inputs.one_in(2)) input.comparison.rho *= scale;
    if (inputs.one_in(20)) input.comparison.rho = input.comparison.penalty = 1e-300;
    SCOPED_TRACE(input.describe() + " round " + std::to_string(round));
    const Tuning tuning = small_tuning(inputs);
    const Oracle oracle(input);
    const Rational optimum = oracle.optimum();
    Workspace workspace;
    Counts counts;
    const double found =
        gold_sharir::distance(input.grid(), kGrowingBoxes, workspace, counts, tuning);
    EXPECT_TRUE(optimum.rounds_to(found)) << found;
    Counts unused;
    const Alignment path =
        gold_sharir::align(input.grid(), kGrowingBoxes, workspace, unused, tuning);
    EXPECT_EQ(path.distance, found);
    EXPECT_TRUE(oracle.cost_of(path.steps.span()) == optimum);
    coverage.note(counts);
    widths.insert(count_of(counts, "integer_bits"));
  }
  coverage.expect_each(25);
  EXPECT_EQ(widths, (std::set<int64_t>{64, 128, 512, 3200}));
}

class GrowingBoxesInLanes : public OnEachInstructionSet {};

TEST_P(GrowingBoxesInLanes, GiveTheTextbooksDistanceAndPathWhereNoSumRounds) {
  Inputs& inputs = inputs_;
  Coverage coverage;
  for (int round = 0; round < 1500; ++round) {
    const bool is_long = round % 15 == 0;
    const Case input = shaped_case(inputs, is_long ? 400 : 80, true);
    SCOPED_TRACE(input.describe() + " round " + std::to_string(round));
    const Tuning tuning =
        is_long ? Tuning{.fixed_boxes_from = gold_sharir::kNoFixedBoxes} : small_tuning(inputs);
    Workspace workspace;
    const Alignment expected = textbook::align(input.grid(), workspace);
    Counts counts;
    ASSERT_EQ(gold_sharir::distance(input.grid(), kGrowingBoxes, workspace, counts, tuning),
              expected.distance);
    Counts unused;
    const Alignment path =
        gold_sharir::align(input.grid(), kGrowingBoxes, workspace, unused, tuning);
    ASSERT_TRUE(std::ranges::equal(path.steps.span(), expected.steps.span()));
    coverage.note(counts);
  }
  coverage.expect_each(40);
}

// Longer than the pieces between which the kernels look for a cancel.
TEST_P(GrowingBoxesInLanes, CrossLongThinParts) {
  for (const bool transposed : {false, true}) {
    Case runs{steps(inputs_, 40, 20), steps(inputs_, 40000, 30000), {}};
    Case noise{inputs_.series(70, 1, Pattern::kFewValues),
               inputs_.series(20000, 1, Pattern::kFewValues),
               {}};
    for (Case* input : {&runs, &noise}) {
      if (transposed) std::swap(input->a, input->b);
      Counts counts;
      EXPECT_EQ(gold_sharir::distance(input->grid(), kGrowingBoxes, workspace_, counts,
                                      {.fixed_boxes_from = gold_sharir::kNoFixedBoxes}),
                reference(input->grid()));
      EXPECT_GT(count_of(counts, input == &runs ? "constant_boxes" : "single_cells"), 0);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(On, GrowingBoxesInLanes, on_each_instruction_set(), instruction_set_name);

// The edges fit 64 bits and the paths do not. Some parts are then narrowed, and the largest are
// not.
TEST(GrowingBoxes, AgreeWithFixedBoxesWhereOnlyLongPathsNeed128Bits) {
  Inputs inputs(2);
  for (int round = 0; round < 15; ++round) {
    const auto shape = static_cast<Shape>(round % 5);
    Case input{shaped(inputs, 4000, shape), shaped(inputs, 300, shape), {}};
    float largest = 0;
    for (const float value : input.a.values) largest = std::max(largest, std::abs(value));
    for (const float value : input.b.values) largest = std::max(largest, std::abs(value));
    for (OwnedSeries* series : {&input.a, &input.b}) {
      for (float& value : series->values) value = std::round(value / largest * 0x1.4p48F);
    }
    input.a.values[0] = 1;
    if (round % 3 == 1) input.comparison.penalty = 0x1p45;
    if (round % 3 == 2) input.comparison = {.ged = true, .rho = 0x1p45};
    Workspace workspace;
    Counts counts;
    Counts unused;
    EXPECT_EQ(
        gold_sharir::distance(input.grid(), kGrowingBoxes, workspace, counts, {.cell_time = 3}),
        gold_sharir::distance(input.grid(), 2, workspace, unused));
    EXPECT_EQ(count_of(counts, "integer_bits"), 128);
  }
}

// The distance rounds to the two gaps, but is less.
TEST(GrowingBoxes, PairPointsThatAreOnlyJustNearerThanTheirGaps) {
  Case input{{{1, 1, 1, 1}}, {{1e-30F, 2e-30F, 1e-30F, 2e-30F}}, {.ged = true, .rho = 0.5}};
  Workspace workspace;
  Counts counts;
  const Tuning tuning{.cell_time = 1000, .finest_level = 0, .most_traced_cells = 1};
  const Alignment path = gold_sharir::align(input.grid(), kGrowingBoxes, workspace, counts, tuning);
  EXPECT_EQ(path.steps.size(), 4);
  EXPECT_EQ(count_of(counts, "gap_boxes"), 0);
}

TEST(GrowingBoxes, WidenTheirIntegersBeforeTheyOverflow) {
  Inputs inputs(3);
  std::set<int64_t> widths;
  for (int bits = 48; bits < 60; ++bits) {
    const float top = std::nextafter(std::ldexp(1.0F, bits), 0.0F);
    for (const OwnedComparison& how : {OwnedComparison{},
                                       {.penalty = 2.0 * top},
                                       {.diagonal_weight = 3},
                                       {.ged = true, .rho = -2.0 * top, .gap_slope = {1.75}}}) {
      Case input{{std::vector<float>(32, top)}, {std::vector<float>(32, -top)}, how};
      input.a.values[0] = 1;
      Workspace workspace;
      Counts counts;
      const double found = gold_sharir::distance(input.grid(), kGrowingBoxes, workspace, counts,
                                                 small_tuning(inputs));
      EXPECT_TRUE(Oracle(input).optimum().rounds_to(found)) << input.describe();
      widths.insert(count_of(counts, "integer_bits"));
    }
  }
  EXPECT_EQ(widths, (std::set<int64_t>{64, 128}));
}

TEST(GrowingBoxes, AreOneForSeriesThatLieApart) {
  Inputs inputs(4);
  const Counts dtw = counts_of(apart(inputs, 3000, 2000, {.penalty = 1}));
  EXPECT_EQ(count_of(dtw, "one_sign_boxes"), 1);
  EXPECT_EQ(dtw.cells, 2999 + 1999 - 1);
  EXPECT_LE(count_of(dtw, "monge_entries"), 8 * dtw.cells);
  const Counts ged = counts_of(apart(inputs, 3000, 2000, {.ged = true, .rho = 40}));
  EXPECT_EQ(count_of(ged, "gap_boxes"), 1);
  EXPECT_EQ(ged.cells, 3000 + 2000 - 1);
}

TEST(GrowingBoxes, AreOneForEachPairOfRuns) {
  Case input;
  for (int k = 0; k < 100; ++k) input.a.values.push_back(static_cast<float>(k / 20 % 2));
  for (int k = 0; k < 90; ++k) input.b.values.push_back(static_cast<float>(k / 30 % 2));
  for (const double weight : {1, 2}) {
    input.comparison.diagonal_weight = weight;
    EXPECT_EQ(count_of(counts_of(input), "constant_boxes"), 5 * 3);
  }
}

TEST(GrowingBoxes, LeaveToTheTwoStagesWhatHasNoClosedForm) {
  Inputs inputs(5);
  for (const Case& input : {Case{inputs.series(301, 1, Pattern::kPeriodic),
                                 inputs.series(201, 1, Pattern::kPeriodic),
                                 {}},
                            apart(inputs, 301, 201, {.diagonal_weight = 2}),
                            apart(inputs, 300, 200, {.ged = true, .rho = 60})}) {
    const Counts counts = counts_of(input);
    EXPECT_EQ(count_of(counts, "boxes"), 300 * 200) << input.describe();
    EXPECT_EQ(counts.cells, 300 * 200);
  }
}

TEST(GrowingBoxes, LeaveLargerFixedBoxesOfSmoothSeries) {
  Inputs inputs(6);
  for (const auto& [input, box_size] :
       {std::pair{Case{walk(inputs, 400, 1, 2), walk(inputs, 333, 1, 3), {}}, 3},
        {{inputs.series(400, 1, Pattern::kPeriodic), walk(inputs, 333, -3, 3), {}}, 2}}) {
    Workspace workspace;
    Counts counts;
    EXPECT_EQ(gold_sharir::distance(input.grid(), kGrowingBoxes, workspace, counts,
                                    {.larger_boxes_from = 300}),
              reference(input));
    EXPECT_EQ(count_of(counts, "box_size"), box_size);
  }
}

TEST(GrowingBoxes, ComputeSubquadraticallyManyCellsOfWalks) {
  Inputs inputs(7);
  const auto cells_at = [&](int64_t n) {
    Counts total;
    for (int pair = 0; pair < 12; ++pair) {
      const Case input{walk(inputs, n, -9, 9), walk(inputs, n, -9, 9), {}};
      Workspace workspace;
      Counts counts;
      gold_sharir::distance(input.grid(), kGrowingBoxes, workspace, counts,
                            {.cell_time = 10, .fixed_boxes_from = gold_sharir::kNoFixedBoxes});
      total.cells += counts.cells;
    }
    return total.cells;
  };
  // 16^1.75.
  EXPECT_LE(cells_at(4000), 128 * cells_at(250));
}

TEST(GrowingBoxes, ShrinkToFitTheMemoryLimit) {
  Inputs inputs(8);
  const Counts counts = counts_of(apart(inputs, 9000, 8000), {MethodKind::kGoldSharir}, 2 << 20);
  EXPECT_GT(count_of(counts, "one_sign_boxes"), 10);
}

TEST(GrowingBoxes, LeaveNoMemoryBehind) {
  Inputs inputs(9);
  for (int round = 0; round < 24; ++round) {
    const Case input = shaped_case(inputs, 16, false);
    const Tuning tuning = small_tuning(inputs);
    expect_clean_faults(
        [&](Workspace& workspace) -> std::vector<double> {
          Counts counts;
          const Grid grid = input.grid();
          if (round % 2 == 0) {
            return {gold_sharir::distance(grid, kGrowingBoxes, workspace, counts, tuning)};
          }
          return {gold_sharir::align(grid, kGrowingBoxes, workspace, counts, tuning).distance};
        },
        32);
  }
}

}  // namespace
}  // namespace timewarp::test
