#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <vector>

#include "core/exact/methods.hpp"
#include "core/gold_sharir/boxes.hpp"
#include "test/core/gold_sharir/cases.hpp"
#include "test/core/gold_sharir/oracle.hpp"

namespace timewarp::test {
namespace {

Method with_box_size(int box_size) { return {MethodKind::kGoldSharir, box_size}; }

// Returns the width of the integers that were used.
int64_t expect_exact(const Case& input, int box_size) {
  SCOPED_TRACE(input.describe() + " g " + std::to_string(box_size));
  const Oracle oracle(input);
  const Rational optimum = oracle.optimum();
  Workspace workspace;
  Counts counts;
  const double found = distance(input.grid(), with_box_size(box_size), workspace, counts);
  EXPECT_TRUE(optimum.rounds_to(found)) << found;
  if (std::isfinite(found)) {
    Counts unused;
    const Alignment alignment = align(input.grid(), with_box_size(box_size), workspace, unused);
    EXPECT_EQ(alignment.distance, found);
    EXPECT_TRUE(oracle.cost_of(alignment.steps.span()) == optimum);
  }
  return count_of(counts, "integer_bits");
}

double found_distance(const Case& input) {
  Workspace workspace;
  Counts counts;
  return distance(input.grid(), with_box_size(3), workspace, counts);
}

class EachBoxSize : public testing::TestWithParam<int> {
 protected:
  Inputs inputs_{static_cast<uint64_t>(GetParam())};
};

TEST_P(EachBoxSize, EqualsTheExactRecurrence) {
  const int g = GetParam();
  std::set<int64_t> widths;
  for (const bool ged : {false, true}) {
    for (const MetricKind metric : {MetricKind::kL1, MetricKind::kLinf, MetricKind::kPolyhedral}) {
      for (int round = 0; round < (g <= 5 ? 14 : 7); ++round) {
        const int64_t coordinates = inputs_.pick({1, 1, 2, 3, 4, 5});
        Case input =
            polyhedral_case(inputs_, inputs_.integer(1, 2 * g + 6), inputs_.integer(1, 2 * g + 6),
                            coordinates, static_cast<Pattern>(round % 7));
        while (input.comparison.ged != ged || input.comparison.metric != metric) {
          input.comparison = polyhedral_comparison(inputs_, coordinates);
        }
        widths.insert(expect_exact(input, g));
        if (HasFailure()) return;
      }
    }
  }
  EXPECT_EQ(widths, (std::set<int64_t>{64, 128, 512}));
}

TEST_P(EachBoxSize, HandlesConstantsAndSinglePoints) {
  for (int round = 0; round < 40; ++round) {
    const auto constant = [this] {
      const int64_t length = inputs_.pick({1, 1, 2, GetParam(), 2 * GetParam() - 1, 17});
      return OwnedSeries{std::vector<float>(length, inputs_.pick({0.0F, -0.0F, 0.1F, 3.0F}))};
    };
    expect_exact({constant(), constant(), polyhedral_comparison(inputs_, 1)}, GetParam());
  }
}

TEST_P(EachBoxSize, TakesOptionsOfAnyMagnitude) {
  const auto option = [this] {
    return std::ldexp(inputs_.real(0.5, 1), inputs_.pick({-1073, -1040, -300, 0, 200, 332}));
  };
  std::set<int64_t> widths;
  for (int round = 0; round < 16; ++round) {
    Case input = polyhedral_case(inputs_, inputs_.integer(1, 9), inputs_.integer(1, 9), 2,
                                 inputs_.pick({Pattern::kFewValues, Pattern::kMixedMagnitudes}));
    OwnedComparison& how = input.comparison;
    for (double& value : how.facets) value = std::copysign(option(), value);
    for (double& value : how.gap_slope) value = std::copysign(option(), value);
    how.rho = inputs_.pick({5e-324, -5e-324, 1e308, -1e300, option()});
    how.penalty = option();
    how.diagonal_weight = option();
    widths.insert(expect_exact(input, GetParam()));
  }
  EXPECT_TRUE(widths.contains(3200));
}

INSTANTIATE_TEST_SUITE_P(GoldSharir, EachBoxSize, testing::Range(2, gold_sharir::kMaxBoxSize + 1));

// The paper would add multiples of 1000 / 3^6 = 1.37 to two paths whose costs differ by 1.
TEST(GoldSharir, OrdersPathsThatThePapersPerturbationConfuses) {
  for (const std::vector<float>& b : {std::vector<float>{1000, 1001, 1000}, {1001, 1000, 1000}}) {
    for (const int64_t length : {2, 3}) {
      const Case input{{{0, 0, 0}}, {{b.begin(), b.begin() + length}}, {}};
      EXPECT_EQ(found_distance(input), 3001);
      expect_exact(input, 3);
      // A point in front brings both paths off the boundary, where the first stage compares them.
      Case inside = input;
      inside.a.values.insert(inside.a.values.begin(), 5000);
      inside.b.values.insert(inside.b.values.begin(), 5000);
      EXPECT_EQ(found_distance(inside), 3001);
      for (const int box_size : {3, 4}) expect_exact(inside, box_size);
    }
  }
}

TEST(GoldSharir, KeepsWhatFloatingPointSumsLose) {
  constexpr float kLarge = 0x1p53F;
  EXPECT_EQ(found_distance({{{kLarge, 1, 1}}, {{0, 0, 0}}, {}}), 0x1p53 + 2);
  // Halfway goes to the even neighbour, and the least denormal tips the balance.
  EXPECT_EQ(found_distance({{{kLarge, 1}}, {{0}}, {}}), 0x1p53);
  EXPECT_EQ(found_distance({{{kLarge, 3}}, {{0}}, {}}), 0x1p53 + 4);
  EXPECT_EQ(found_distance({{{kLarge, 1, 1e-45F}}, {{0}}, {}}), 0x1p53 + 2);
  // Gaps that cancel, beside an empty series.
  EXPECT_EQ(found_distance({{{3e38F, 1e-45F, -3e38F}}, {}, {.ged = true, .gap_slope = {1}}}),
            0x1p-149);
}

TEST(GoldSharir, RoundsOnceAmongDenormalsAndAtOverflow) {
  for (const float value : {0.25F, 0.5F, 0.75F, 1.5F, 2.5F, -0.5F, -1.5F, 1e-45F}) {
    expect_exact({{{value}}, {}, {.ged = true, .gap_slope = {5e-324}}}, 2);
  }
  constexpr double kLargest = std::numeric_limits<double>::max();
  EXPECT_EQ(found_distance({{{1, 2}}, {{5}}, {.ged = true, .rho = kLargest}}), kLargest);
  EXPECT_EQ(found_distance({{{1, 2, 3}}, {{5}}, {.ged = true, .rho = kLargest}}), kInfinity);
}

TEST(GoldSharir, SumsTheGapsOfAnEmptySeries) {
  Inputs inputs(1);
  for (int round = 0; round < 60; ++round) {
    Case input = polyhedral_case(inputs, inputs.integer(0, 12), 0, 2, inputs.pattern());
    input.comparison.ged = true;
    input.comparison.rho = inputs.real(-1, 1);
    if (inputs.one_in(2)) std::swap(input.a, input.b);
    expect_exact(input, static_cast<int>(inputs.integer(2, 5)));
  }
  EXPECT_EQ(found_distance({{}, {}, {}}), 0);
  EXPECT_EQ(found_distance({{{1}}, {}, {}}), kInfinity);
}

// Every step costs all that the scale allows for, and the width grows a bit at a time.
TEST(GoldSharir, WidensItsIntegersBeforeTheyOverflow) {
  for (const int width : {64, 128, 512}) {
    std::set<int64_t> widths;
    for (int bits = width - 12; bits <= width - 2; ++bits) {
      const float top = std::nextafter(std::ldexp(1.0F, std::min(bits, 127)), 0.0F);
      const double penalty = std::ldexp(1.0, std::min(bits, 127) - bits);
      const Case input{{std::vector<float>(63, top)}, {{-top}}, {.penalty = penalty}};
      widths.insert(expect_exact(input, 3));
      expect_exact(
          {{std::vector<float>(16, top)}, {std::vector<float>(16, -top)}, input.comparison}, 4);
    }
    EXPECT_EQ(widths.size(), 2);
    EXPECT_EQ(*widths.begin(), width);
  }
}

TEST(GoldSharir, HoldsTheWidestInputThatTheLimitsAllow) {
  const std::vector<float> a{3.4e38F, 1e-45F, -3.4e38F, 0, 1e-45F, 3.4e38F};
  const std::vector<float> b{-3.4e38F, 0, 3.4e38F, -1e-45F, 0, -3.4e38F};
  for (const double weight : {5e-324, 1e100}) {
    const OwnedComparison how{.penalty = 1e100,
                              .diagonal_weight = weight,
                              .metric = MetricKind::kPolyhedral,
                              .facets = {1e100, 5e-324, 5e-324, -1e100},
                              .facet_count = 2};
    EXPECT_EQ(expect_exact({{a, 2}, {b, 2}, how}, 3), 3200);
  }
}

}  // namespace
}  // namespace timewarp::test
