#include <numeric>

#include "core/search/group_sweep.hpp"
#include "core/search/medoid.hpp"
#include "core/search/medoid_totals.hpp"
#include "core/search/rounded_group.hpp"
#include "test/core/faults.hpp"
#include "test/core/fixture.hpp"

namespace timewarp::test {
namespace {

class Group : public OnEachInstructionSet {
 protected:
  // Their lengths ascend, unless they are shuffled.
  void make(int64_t count, int64_t shortest, int64_t longest, int64_t coordinates, Pattern pattern,
            float size) {
    owned_.clear();
    members_.clear();
    for (int64_t k = 0; k < count; ++k)
      owned_.push_back(series(inputs_.integer(shortest, longest), coordinates, pattern, size));
    for (const OwnedSeries& member : owned_) members_.push_back(member.view());
    if (!inputs_.one_in(5)) std::ranges::stable_sort(members_, {}, &Series::length);
  }

  std::vector<double> totals(int64_t radius) {
    std::vector<double> sums(members_.size());
    for (size_t a = 0; a < members_.size(); ++a) {
      for (size_t b = 0; b < a; ++b) {
        const double distance = reference({members_[a], members_[b], {dtw_measure(), {}, radius}});
        sums[a] += distance;
        sums[b] += distance;
      }
    }
    return sums;
  }

  std::vector<OwnedSeries> owned_;
  std::vector<Series> members_;
};

INSTANTIATE_TEST_SUITE_P(, Group, on_each_instruction_set(), instruction_set_name);

TEST_P(Group, HasTheDistancesAndPathsOfTheTextbook) {
  for (int trial = 0; trial < 400; ++trial) {
    const int64_t coordinates = inputs_.pick({1, 1, 2, 3});
    const int64_t shortest = inputs_.integer(1, 20);
    const Pattern pattern = inputs_.pattern();
    const float size = scale();
    make(inputs_.integer(1, 40), shortest, shortest + inputs_.pick({0, 0, 2, 25}), coordinates,
         pattern, size);
    const OwnedSeries center = series(inputs_.integer(1, 24), coordinates, pattern, size);
    const PlainDtw dtw{inputs_.pick({MetricKind::kL1, MetricKind::kSquaredEuclidean}),
                       inputs_.pick<int64_t>({0, 1, 4, kNoRadius})};
    std::vector<double> expected;
    GroupSweep sweep(center.view(), dtw, workspace_);
    sweep.align(members_, [&](const Series& member, double distance, auto steps) {
      ASSERT_EQ(member.values, members_[expected.size()].values);
      const Alignment textbook =
          textbook::align({center.view(), member, dtw.comparison()}, workspace_);
      expected.push_back(textbook.distance);
      ASSERT_EQ(distance, textbook.distance) << "trial " << trial;
      ASSERT_EQ(std::ssize(steps), textbook.steps.size()) << "trial " << trial;
      for (int64_t k = 0; k < textbook.steps.size(); ++k) {
        ASSERT_TRUE(steps[k].i == textbook.steps[k].i && steps[k].j == textbook.steps[k].j)
            << "trial " << trial;
      }
    });
    ASSERT_EQ(expected.size(), members_.size()) << "trial " << trial;
    std::vector<double> found(members_.size());
    sweep.measure(members_, [&](int64_t index, double distance) { found.at(index) = distance; });
    ASSERT_EQ(found, expected) << "trial " << trial;
  }
}

TEST_P(Group, HasPathsAtTheGreatestLengthOfALaneAndPastIt) {
  for (const int64_t length : {1 << 14, (1 << 14) + 1}) {
    make(3, length, length, 1, Pattern::kFewValues, 1);
    const PlainDtw dtw{MetricKind::kL1, 2};
    int visited = 0;
    GroupSweep(members_[0], dtw, workspace_).align(members_, [&](auto member, double, auto steps) {
      ++visited;
      const Alignment textbook =
          textbook::align({members_[0], member, dtw.comparison()}, workspace_);
      ASSERT_EQ(std::ssize(steps), textbook.steps.size());
      for (int64_t k = 0; k < textbook.steps.size(); ++k)
        ASSERT_TRUE(steps[k].i == textbook.steps[k].i && steps[k].j == textbook.steps[k].j);
    });
    EXPECT_EQ(visited, 3);
  }
}

TEST_P(Group, RoughTotalsAreBoundsAndLeadToTheMedoid) {
  int bounded = 0;
  for (int trial = 0; trial < 28; ++trial) {
    const int64_t length = inputs_.integer(1, 36);
    make(inputs_.integer(96, 140), length, length, 1, static_cast<Pattern>(trial % 7),
         trial < 21 ? 1 : scale());
    if (inputs_.one_in(4)) owned_[0].values[0] = 1e6;
    const int64_t radius = inputs_.pick<int64_t>({0, 2, kNoRadius});
    const std::vector<double> exact = totals(radius);
    const Buffer<MemberTotal> rough = rough_totals(members_, radius, workspace_);
    for (const MemberTotal& bound : rough.span())
      ASSERT_LE(bound.sum, exact[bound.member]) << "trial " << trial;
    bounded += rough.size() > 0 ? 1 : 0;
    ASSERT_EQ(find_medoid(members_, radius, workspace_),
              std::ranges::min_element(exact) - exact.begin())
        << "trial " << trial;
  }
  // The scalar target has no 16-bit lanes, so there the medoid is found without these bounds.
  if (GetParam() == InstructionSet::kScalar) {
    EXPECT_EQ(bounded, 0);
  } else {
    EXPECT_GT(bounded, 10);
  }
}

// With whole values and a scale of 1 nothing is rounded, so the bounds are known.
TEST_P(Group, RoundedBoundsAreTheDistanceAndNoMore) {
  int close = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const int64_t length = inputs_.integer(1, 50);
    const bool saturates = trial % 4 == 0;
    make(inputs_.integer(1, kRoundedBatch), length, length, 1,
         inputs_.pick({Pattern::kFewValues, Pattern::kPlateaus, Pattern::kPeriodic}),
         saturates ? 2700 : 50);
    const int64_t radius = inputs_.pick<int64_t>({0, 1, 5, kNoRadius});
    std::vector<int64_t> batch(members_.size());
    std::iota(batch.begin(), batch.end(), 0);
    RoundedGroup group(members_, {0, 1}, radius, workspace_);
    group.set_batch(batch);
    const RoundedSums quick = group.quick_bounds(0);
    const RoundedSums swept = group.close_bounds(0);
    for (const int64_t lane : batch) {
      const int64_t error = 2 * length + length / 50 + 1;
      const double expected =
          std::max(reference({members_[0], members_[lane], {dtw_measure(), {}, radius}}) -
                       static_cast<double>(error),
                   0.0);
      ASSERT_LE(std::max(quick[lane], swept[lane]), expected) << "trial " << trial;
      ASSERT_TRUE(saturates || swept[lane] == expected) << "trial " << trial;
      close += radius > 0 && quick[lane] > expected / 2 ? 1 : 0;
    }
  }
  EXPECT_GT(close, 300);
}

TEST_P(Group, RoughTotalsLeaveFewMembers) {
  make(200, 40, 40, 1, Pattern::kWalk, 1);
  const std::vector<double> exact = totals(5);
  const auto least = std::ranges::min_element(exact);
  EXPECT_EQ(find_medoid(members_, 5, workspace_), least - exact.begin());
  const Buffer<MemberTotal> rough = rough_totals(members_, 5, workspace_);
  ASSERT_EQ(rough.size(), GetParam() == InstructionSet::kScalar ? 0 : 200);
  EXPECT_LT(std::ranges::count_if(rough.span(), [&](auto bound) { return bound.sum <= *least; }),
            20);
}

TEST_P(Group, TheMedoidSurvivesEveryFault) {
  make(96, 3, 3, 1, Pattern::kWalk, 1);
  expect_clean_faults(
      [&](Workspace& workspace) {
        return std::vector{static_cast<double>(find_medoid(members_, 1, workspace))};
      },
      2000);
}

}  // namespace
}  // namespace timewarp::test
