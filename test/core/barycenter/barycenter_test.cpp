#include "core/barycenter/barycenter.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/base/simd.hpp"
#include "core/exact/textbook.hpp"
#include "core/search/medoid.hpp"
#include "test/core/faults.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {
namespace {

constexpr MetricKind kL1 = MetricKind::kL1;
constexpr MetricKind kSquared = MetricKind::kSquaredEuclidean;
// Sums taken in another order round differently.
constexpr double kRounding = 1 + 1e-12;

struct Sample {
  std::vector<OwnedSeries> members;
  int64_t radius = kNoRadius;

  [[nodiscard]] double total(const OwnedSeries& center, MetricKind metric) const {
    Workspace workspace;
    double sum = 0;
    for (const OwnedSeries& member : members) {
      const Grid grid(center.view(), member.view(), {dtw_measure(), {metric}, radius});
      sum += textbook::distance(grid, workspace);
    }
    return sum;
  }

  [[nodiscard]] double least_total(MetricKind metric) const {
    double least = kInfinity;
    for (const OwnedSeries& member : members) least = std::min(least, total(member, metric));
    return least;
  }

  [[nodiscard]] OwnedSeries average() const {
    Workspace workspace;
    RowBuffer buffer(workspace);
    for (const OwnedSeries& member : members) add_member(buffer, member.view(), radius, false);
    const Buffer<float> center = barycenter(buffer);
    return {{center.span().begin(), center.span().end()}, buffer.coordinates()};
  }
};

Sample random_group(Inputs& inputs, int64_t count, int64_t longest) {
  Sample group{{}, inputs.pick<int64_t>({0, 2, kNoRadius})};
  const int64_t coordinates = inputs.pick({1, 1, 2, 3});
  const Pattern pattern = inputs.pattern();
  for (int64_t k = 0; k < count; ++k) {
    group.members.push_back(inputs.series(inputs.integer(1, longest), coordinates,
                                          inputs.one_in(8) ? inputs.pattern() : pattern));
  }
  return group;
}

TEST(Medoid, IsTheFirstWithTheLeastSumOnEveryInstructionSet) {
  Inputs inputs(1);
  for (int trial = 0; trial < 150; ++trial) {
    Sample group =
        random_group(inputs, inputs.integer(1, trial % 3 == 0 ? 70 : 12), inputs.pick({2, 8}));
    if (trial % 2 == 0) {
      std::ranges::stable_sort(group.members, {},
                               [](const OwnedSeries& member) { return member.values.size(); });
    }
    std::vector<Series> views;
    std::vector<double> totals;
    for (const OwnedSeries& member : group.members) {
      views.push_back(member.view());
      totals.push_back(group.total(member, kL1));
    }
    for (const InstructionSet set : usable_instruction_sets()) {
      limit_instruction_set(set);
      Workspace workspace;
      ASSERT_EQ(find_medoid(views, {dtw_measure(), {}, group.radius}, workspace),
                std::ranges::min_element(totals) - totals.begin())
          << "trial " << trial << " on " << name(set);
    }
  }
}

TEST(Barycenter, NeverLosesToItsMedoid) {
  Inputs inputs(2);
  for (int trial = 0; trial < 400; ++trial) {
    const Sample group = random_group(inputs, inputs.integer(1, 8), 16);
    const OwnedSeries center = group.average();
    const double least = group.least_total(kL1) * kRounding;
    ASSERT_LE(group.total(center, kL1), least) << "trial " << trial;
    // Several members may tie for medoid.
    const auto could_be_its_start = [&](const OwnedSeries& member) {
      return member.values.size() == center.values.size() && group.total(member, kL1) <= least &&
             group.total(center, kSquared) <= group.total(member, kSquared) * kRounding;
    };
    ASSERT_TRUE(std::ranges::any_of(group.members, could_be_its_start)) << "trial " << trial;
  }
}

TEST(Barycenter, IgnoresTheOrderOfRows) {
  Inputs inputs(3);
  for (int trial = 0; trial < 150; ++trial) {
    Sample group = random_group(inputs, inputs.integer(2, 8), trial % 2 == 0 ? 3 : 12);
    const OwnedSeries center = group.average();
    std::ranges::shuffle(group.members, std::mt19937_64(trial));
    ASSERT_EQ(group.average().values, center.values) << "trial " << trial;
  }
}

// Noisy copies of one bump, each at its own place and of its own length.
Sample bumps(Inputs& inputs) {
  Sample group;
  for (int k = 0; k < 20; ++k) {
    OwnedSeries& member = group.members.emplace_back();
    const double peak = inputs.real(15, 30);
    for (int64_t i = inputs.integer(45, 55); i > 0; --i) {
      const double offset = (static_cast<double>(i) - peak) / 4;
      member.values.push_back(
          static_cast<float>(5 * std::exp(-offset * offset) + inputs.real(-0.3, 0.3)));
    }
  }
  return group;
}

TEST(Barycenter, BeatsEveryMemberAndKeepsThePeak) {
  Inputs inputs(4);
  const Sample group = bumps(inputs);
  const OwnedSeries center = group.average();
  EXPECT_LT(group.total(center, kL1), 0.95 * group.least_total(kL1));
  EXPECT_LT(group.total(center, kSquared), 0.95 * group.least_total(kSquared));
  EXPECT_NEAR(std::ranges::max(center.values), 5, 0.3);
}

TEST(Barycenter, IsNotDraggedByAnOutlier) {
  Inputs inputs(5);
  Sample group = bumps(inputs);
  group.members.push_back({std::vector<float>(50, 1000)});
  const OwnedSeries center = group.average();
  EXPECT_LT(group.total(center, kL1), group.least_total(kL1));
  EXPECT_NEAR(std::ranges::max(center.values), 5, 0.5);
}

TEST(Barycenter, SurvivesEveryFault) {
  // Enough of one length for the lanes, and an outlier, so that both kinds of update run.
  const std::vector<OwnedSeries> members{{{1, 5}}, {{2, 3}}, {{3, 4, 4}}, {{0, 0}}, {{90, 90}}};
  expect_clean_faults([&](Workspace& workspace) {
    RowBuffer buffer(workspace);
    for (const OwnedSeries& member : members) add_member(buffer, member.view(), 1, false);
    const Buffer<float> center = barycenter(buffer);
    return std::vector<double>(center.span().begin(), center.span().end());
  });
}

}  // namespace
}  // namespace timewarp::test
