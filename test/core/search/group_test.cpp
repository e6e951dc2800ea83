// One query against a group of series: exact sweeps, the cascade, the medoid and k-means'
// assignment.

#include "core/barycenter/update.hpp"
#include "core/cluster/clustering.hpp"
#include "core/search/cascade.hpp"
#include "core/search/group_sweep.hpp"
#include "core/search/medoid.hpp"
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

  // A random group that goes with a random comparison, under any measure.
  OwnedComparison make_any(int64_t most) {
    const int64_t coordinates = inputs_.pick({1, 1, 1, 2});
    const int64_t shortest = inputs_.integer(1, 24);
    make(inputs_.integer(1, most), shortest, shortest + inputs_.pick({0, 0, 0, 1, 9}), coordinates,
         inputs_.pattern(), 1);
    return inputs_.any_comparison(coordinates, 4);
  }

  int64_t textbook_medoid(const Comparison& comparison) {
    std::vector<double> totals(members_.size());
    for (size_t a = 0; a < members_.size(); ++a) {
      for (const Series& b : members_) totals[a] += reference({b, members_[a], comparison});
    }
    return std::ranges::min_element(totals) - totals.begin();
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
    const MetricKind metric = inputs_.pick({MetricKind::kL1, MetricKind::kSquaredEuclidean});
    const Comparison dtw = plain_dtw(metric, inputs_.pick<int64_t>({0, 1, 4, kNoRadius}));
    std::vector<double> expected;
    GroupSweep sweep({center.view(), dtw}, workspace_);
    sweep.align(members_, [&](const Series& member, double distance, auto steps) {
      ASSERT_EQ(member.values, members_[expected.size()].values);
      const Alignment textbook = textbook::align({center.view(), member, dtw}, workspace_);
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
    const Comparison dtw = plain_dtw(MetricKind::kL1, 2);
    int visited = 0;
    GroupSweep({members_[0], dtw}, workspace_)
        .align(members_, [&](auto member, double, auto steps) {
          ++visited;
          const Alignment textbook = textbook::align({members_[0], member, dtw}, workspace_);
          ASSERT_EQ(std::ssize(steps), textbook.steps.size());
          for (int64_t k = 0; k < textbook.steps.size(); ++k)
            ASSERT_TRUE(steps[k].i == textbook.steps[k].i && steps[k].j == textbook.steps[k].j);
        });
    EXPECT_EQ(visited, 3);
  }
}

TEST_P(Group, TheCascadeGivesEachRowThatIsWithinItsOwnThreshold) {
  struct Within final : Collector {
    [[nodiscard]] double threshold(int64_t row) const override { return thresholds[row]; }
    [[nodiscard]] bool threshold_falls() const override { return falls; }
    void take(int64_t row, double distance) override { found[row].push_back(distance); }

    bool falls = false;
    std::vector<double> thresholds;
    std::vector<std::vector<double>> found;
  };
  Cascade::Counts ruled_out{};
  for (int trial = 0; trial < 300; ++trial) {
    OwnedComparison owned = make_any(50);
    if (trial % 15 == 0) {
      make(30, 5, 20, 2, Pattern::kWalk, 1);
      owned = {.metric = MetricKind::kHaversine, .frechet = trial % 30 == 0};
    }
    const Query query{members_.back(), owned.view()};
    Within collector;
    collector.falls = trial % 2 == 0;
    std::vector<std::vector<double>> expected;
    for (const Series& row : members_) {
      const double distance = reference(query.grid(row));
      const double own =
          inputs_.pick({distance, std::nextafter(distance, -kInfinity), distance * 0.8, kInfinity});
      const double threshold = trial % 4 < 2 ? own : 0.8 * reference(query.grid(members_.front()));
      collector.thresholds.push_back(threshold);
      expected.emplace_back(distance <= threshold ? 1 : 0, distance);
    }
    collector.found.resize(members_.size());
    PreparedQuery prepared(query, workspace_);
    Cascade cascade(prepared, workspace_);
    cascade.run(members_, collector);
    ASSERT_EQ(collector.found, expected) << "trial " << trial;
    std::ranges::transform(ruled_out, cascade.ruled_out(), ruled_out.begin(), std::plus());
  }
  EXPECT_GT(std::ranges::min(ruled_out), 0);
}

TEST_P(Group, TheMedoidIsTheTextbooksUnderAnyMeasure) {
  int symmetric = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const OwnedComparison owned = make_any(40);
    if (owned.view() != owned.view().transposed()) continue;
    ++symmetric;
    ASSERT_EQ(find_medoid(members_, owned.view(), workspace_), textbook_medoid(owned.view()))
        << "trial " << trial;
  }
  EXPECT_GT(symmetric, 100);
}

TEST_P(Group, TheMedoidOfManyIsTheTextbooksAtAnyScale) {
  for (int trial = 0; trial < 28; ++trial) {
    const int64_t length = inputs_.integer(1, 36);
    make(inputs_.integer(60, 100), length, length, 1, static_cast<Pattern>(trial % 7),
         trial < 21 ? 1 : scale());
    if (inputs_.one_in(4)) owned_[0].values[0] = 1e6;
    const Comparison dtw = plain_dtw(MetricKind::kL1, inputs_.pick<int64_t>({0, 2, kNoRadius}));
    ASSERT_EQ(find_medoid(members_, dtw, workspace_), textbook_medoid(dtw)) << "trial " << trial;
  }
}

TEST_P(Group, EachRowIsAssignedToANearestCenterUnderAnyMeasure) {
  for (int trial = 0; trial < 150; ++trial) {
    const OwnedComparison owned = make_any(50);
    Clustering clustering(members_, owned.view(), workspace_);
    std::vector<double> nearest(members_.size(), kInfinity);
    for (int center = 0; center < 3; ++center) {
      const Series& chosen = members_[inputs_.integer(0, std::ssize(members_) - 1)];
      clustering.add_center(copy_values(chosen, workspace_));
      for (size_t row = 0; row < members_.size(); ++row)
        nearest[row] = std::min(nearest[row], reference({members_[row], chosen, owned.view()}));
    }
    ASSERT_TRUE(std::ranges::equal(clustering.distances(), nearest)) << "trial " << trial;
  }
}

TEST_P(Group, TheMedoidSurvivesEveryFault) {
  make(40, 3, 3, 1, Pattern::kWalk, 1);
  expect_clean_faults(
      [&](Workspace& workspace) {
        return std::vector{
            static_cast<double>(find_medoid(members_, plain_dtw(MetricKind::kL1, 1), workspace))};
      },
      2000);
}

}  // namespace
}  // namespace timewarp::test
