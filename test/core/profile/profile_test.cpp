#include "core/profile/profile.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <tuple>
#include <vector>

#include "core/measures/znorm.hpp"
#include "test/core/faults.hpp"
#include "test/core/fixture.hpp"

namespace timewarp::profile {

std::ostream& operator<<(std::ostream& out, const Pair& pair) {
  return out << pair.first << ' ' << pair.neighbor << ' ' << pair.distance;
}

}  // namespace timewarp::profile

namespace timewarp::test {
namespace {

using profile::Pair;
using profile::Problem;
using Pairs = std::vector<Pair>;

Pairs listed(const std::pmr::vector<Pair>& pairs) { return {pairs.begin(), pairs.end()}; }

// The definitions, from the textbook distance of every pair of windows.
class EveryPair {
 public:
  explicit EveryPair(const Problem& problem) : problem_(problem), options_(problem.options) {
    int64_t start = 0;
    for (const int64_t end : problem.part_ends) {
      for (; start + options_.length <= end; ++start)
        windows_.emplace_back(static_cast<int32_t>(start), values_of(start));
      start = end;
    }
  }

  Pairs profile() {
    Pairs rows;
    for (const auto& [first, values] : windows_) {
      if (first < options_.baseline) continue;
      Pairs candidates;
      for (const auto& [other, other_values] : windows_) {
        if (may_pair(first, other))
          candidates.push_back({first, other, distance_of(values, other_values)});
      }
      std::ranges::stable_sort(candidates, {}, &Pair::distance);
      const Pairs chosen = greedily(candidates, [&](const Pair& x, const Pair& y) {
        return std::abs(x.neighbor - y.neighbor) < options_.exclusion;
      });
      rows.push_back(std::ssize(chosen) < options_.rank ? Pair{first, Pair::kNone, kInfinity}
                                                        : chosen[options_.rank - 1]);
    }
    return rows;
  }

  [[nodiscard]] Pairs discords(Pairs rows) const {
    std::erase_if(rows, [](const Pair& row) { return row.neighbor == Pair::kNone; });
    std::ranges::stable_sort(rows, std::greater(), &Pair::distance);
    return greedily(rows, [&](const Pair& x, const Pair& y) { return overlap(x.first, y.first); });
  }

  Pairs motifs() {
    Pairs pairs;
    for (const auto& [first, values] : windows_) {
      for (const auto& [later, later_values] : windows_) {
        if (later > first && later >= options_.baseline && may_pair(later, first))
          pairs.push_back({first, later, distance_of(values, later_values)});
      }
    }
    std::ranges::stable_sort(pairs, {}, &Pair::distance);
    return greedily(pairs, [&](const Pair& x, const Pair& y) {
      return overlap(x.first, y.first) || overlap(x.first, y.neighbor) ||
             overlap(x.neighbor, y.first) || overlap(x.neighbor, y.neighbor);
    });
  }

 private:
  template <class Clash>
  static Pairs greedily(const Pairs& sorted, Clash clash) {
    Pairs chosen;
    for (const Pair& each : sorted) {
      if (std::ranges::none_of(chosen, [&](const Pair& other) { return clash(each, other); }))
        chosen.push_back(each);
    }
    return chosen;
  }

  [[nodiscard]] bool overlap(int64_t x, int64_t y) const {
    return std::abs(x - y) < options_.length;
  }
  [[nodiscard]] bool may_pair(int64_t window, int64_t other) const {
    return std::abs(window - other) >= options_.exclusion &&
           (options_.past_only == 0 || other < window) &&
           (options_.baseline < 0 || other + options_.length <= options_.baseline);
  }

  OwnedSeries values_of(int64_t first) {
    const Series raw = problem_.series.slice(first, options_.length);
    OwnedSeries out{{raw.values, raw.values + raw.value_count()}, raw.coordinates};
    if (options_.normalise == 0) return out;
    znorm(raw, out.values.data(), workspace_);
    const auto count = static_cast<double>(raw.length);
    for (int64_t c = 0; options_.min_deviation > 0 && c < raw.coordinates; ++c) {
      double sum = 0;
      double squares = 0;
      for (int64_t i = 0; i < raw.length; ++i) sum += raw.point(i)[c];
      for (int64_t i = 0; i < raw.length; ++i)
        squares += std::pow(raw.point(i)[c] - sum / count, 2);
      if (std::sqrt(squares / count) > options_.min_deviation) continue;
      for (int64_t i = 0; i < raw.length; ++i) out.values[i * raw.coordinates + c] = 0;
    }
    return out;
  }

  double distance_of(const OwnedSeries& a, const OwnedSeries& b) {
    const Grid grid(a.view(), b.view(), problem_.comparison);
    return grid.result(textbook::distance(grid, workspace_));
  }

  const Problem& problem_;
  const profile::Options& options_;
  Workspace workspace_;
  std::vector<std::pair<int32_t, OwnedSeries>> windows_;
};

class Profile : public OnEachInstructionSet {
 protected:
  OwnedComparison any_dtw(int64_t coordinates) {
    if (inputs_.one_in(2))
      return {.metric = inputs_.pick({MetricKind::kSquaredEuclidean, MetricKind::kL1}),
              .radius = inputs_.integer(0, 3)};
    for (;;) {
      OwnedComparison made = comparison(coordinates, 6);
      if (&made.view().measure.type() == &Dtw::kType) return made;
    }
  }

  profile::Options any_options(int64_t points, int64_t longest) {
    profile::Options options{.length = inputs_.integer(2, longest)};
    if (inputs_.one_in(3)) options.exclusion = inputs_.integer(1, 2 * options.length);
    if (inputs_.one_in(4)) options.rank = inputs_.integer(2, 4);
    if (inputs_.one_in(5)) options.baseline = inputs_.integer(0, points + 1);
    options.normalise = inputs_.one_in(3) ? 0 : 1;
    if (options.normalise != 0 && inputs_.one_in(5)) options.min_deviation = inputs_.real(0.1, 1.5);
    options.past_only = inputs_.one_in(5) ? 1 : 0;
    return options;
  }

  // Now and then with a flat stretch, a copy of a stretch, or a high level.
  OwnedSeries any_series(int64_t points, int64_t coordinates) {
    OwnedSeries made = series(points, coordinates, inputs_.pattern(), scale());
    const int64_t third = points / 3 * coordinates;
    if (inputs_.one_in(4)) std::fill_n(made.values.begin() + third, third, 0.0F);
    if (inputs_.one_in(4)) std::copy_n(made.values.begin(), third, made.values.end() - third);
    if (inputs_.one_in(5)) std::ranges::for_each(made.values, [](float& value) { value += 1e6F; });
    return made;
  }

  void expect_definitions(const OwnedSeries& values, const OwnedComparison& comparison,
                          const profile::Options& options) {
    const Series series = values.view();
    std::vector<int64_t> ends{series.length};
    while (inputs_.one_in(4)) ends.insert(ends.begin(), inputs_.integer(0, ends.front()));
    Problem problem{series, ends, comparison.view(), options};
    SCOPED_TRACE((Case{values, values, comparison}.describe()));
    SCOPED_TRACE(testing::PrintToString(std::tuple(options.length, options.exclusion, options.rank,
                                                   options.baseline, options.min_deviation,
                                                   options.normalise, options.past_only, ends)));
    EveryPair oracle(problem);
    const Pairs rows = oracle.profile();
    ASSERT_EQ(listed(profile::find_profile(problem, workspace_)), rows);
    const int64_t k = inputs_.pick({1, 3, 1000});
    const auto first_k = [k](Pairs pairs) {
      pairs.resize(std::min(k, std::ssize(pairs)));
      return pairs;
    };
    ASSERT_EQ(listed(profile::find_discords(problem, k, workspace_)),
              first_k(oracle.discords(rows)));
    problem.options.rank = 1;
    ASSERT_EQ(listed(profile::find_motifs(problem, k, workspace_)), first_k(oracle.motifs()));
  }
};

TEST_P(Profile, ShortSeriesMatchTheDefinitions) {
  for (int round = 0; round < 500; ++round) {
    const int64_t points = inputs_.integer(0, 70);
    const int64_t coordinates = inputs_.pick({1, 1, 1, 2, 3, 17});
    ASSERT_NO_FATAL_FAILURE(expect_definitions(any_series(points, coordinates),
                                               any_dtw(coordinates), any_options(points, 9)));
  }
}

// These have a tree of many leaves, and more points in a window than segments.
TEST_P(Profile, LongerSeriesMatchTheDefinitions) {
  for (int round = 0; round < 8; ++round) {
    const int64_t coordinates = inputs_.pick({1, 1, 1, 2});
    OwnedComparison comparison = any_dtw(coordinates);
    comparison.radius = std::min<int64_t>(comparison.radius, 3);
    ASSERT_NO_FATAL_FAILURE(
        expect_definitions(any_series(260, coordinates), comparison, any_options(260, 40)));
  }
}

// The profile at radius 0 has a filter of its own, from running sums.
TEST_P(Profile, RadiusZeroMatchesTheDefinitions) {
  for (int round = 0; round < 20; ++round) {
    const int64_t points = inputs_.integer(100, 420);
    profile::Options options = any_options(points, 24);
    options.rank = 1;
    ASSERT_NO_FATAL_FAILURE(expect_definitions(
        any_series(points, 1), {.metric = MetricKind::kSquaredEuclidean, .radius = 0}, options));
  }
}

// The running sums start afresh every 2,048 windows, which is too many for every pair. A second
// coordinate of zeros changes no distance, and sends the series to the tree instead.
TEST_P(Profile, RunningSumsAgreeWithTheTreeAcrossTiles) {
  const OwnedComparison comparison{.metric = MetricKind::kSquaredEuclidean, .radius = 0};
  OwnedSeries values = series(4300, 1, Pattern::kWalk, 1);
  // Its rounding stays in the sums long after it has left the windows.
  values.values[4120] = 1e12F;
  OwnedSeries padded{{}, 2};
  for (const float value : values.values) padded.values.insert(padded.values.end(), {value, 0});
  const int64_t end = values.view().length;
  for (const profile::Options& options : {profile::Options{.length = 6},
                                          {.length = 6, .baseline = 2100},
                                          {.length = 6, .past_only = 1}}) {
    const Problem by_sums{values.view(), {&end, 1}, comparison.view(), options};
    const Problem by_tree{padded.view(), {&end, 1}, comparison.view(), options};
    const Pairs rows = listed(profile::find_profile(by_sums, workspace_));
    ASSERT_EQ(listed(profile::find_profile(by_tree, workspace_)), rows);
    // Discords stop their scans and resume them, here in a tree of many twigs.
    ASSERT_EQ(listed(profile::find_discords(by_sums, end, workspace_)),
              EveryPair(by_sums).discords(rows));
    ASSERT_EQ(profile::find_motifs(by_sums, 1, workspace_).at(0).distance,
              std::ranges::min(rows, {}, &Pair::distance).distance);
  }
}

INSTANTIATE_TEST_SUITE_P(Each, Profile, on_each_instruction_set(), instruction_set_name);

// Work is counted by the checks for a cancel, so these tests do not depend on the machine's speed.
class ProfileCost : public testing::Test, public Host {
 protected:
  static constexpr int64_t kPoints = 4000;

  template <class Find>
  int64_t work_of(Find find, int64_t k, const profile::Options& options) {
    Workspace workspace(std::pmr::new_delete_resource(), Workspace::kNoLimit, this, 1024);
    polls_ = 0;
    find({series_.view(), {&kPoints, 1}, comparison_.view(), options}, k, workspace);
    return polls_;
  }
  int64_t discords(const profile::Options& options) {
    return work_of(profile::find_discords, 3, options);
  }
  int64_t motif(const profile::Options& options) {
    return work_of(profile::find_motifs, 1, options);
  }
  void poll() override { ++polls_; }
  void report_progress(const char* stage, double /*fraction*/) override {
    if (stages_.empty() || stages_.back() != stage) stages_.emplace_back(stage);
  }

  OwnedSeries series_ = Inputs(7).series(kPoints, 1, Pattern::kWalk);
  OwnedComparison comparison_{.metric = MetricKind::kSquaredEuclidean, .radius = 2};
  int64_t polls_ = 0;
  std::vector<std::string> stages_;
};

TEST_F(ProfileCost, ADeadSensorTakesLittleMoreWork) {
  for (const int64_t rank : {1, 2}) {
    series_ = Inputs(7).series(kPoints, 1, Pattern::kWalk);
    const profile::Options options{.length = 32, .rank = rank, .baseline = kPoints / 2};
    const int64_t alive = discords(options);
    std::fill(series_.values.begin() + kPoints / 2, series_.values.end(), 0.0F);
    EXPECT_LT(discords(options), 2 * alive) << rank;
  }
}

TEST_F(ProfileCost, OneHugeReadingTakesLittleMoreWork) {
  const profile::Options raw{.length = 32, .normalise = 0};
  const int64_t without = motif(raw);
  series_.values[100] = 1e30F;
  EXPECT_LT(motif(raw), 2 * without);
}

TEST_F(ProfileCost, WindowsWithNoRoomForANeighborAreNotScanned) {
  const profile::Options apart{.length = 32, .exclusion = kPoints};
  EXPECT_LT(discords(apart), discords({.length = 32}));
  EXPECT_LT(motif(apart), motif({.length = 32}));
}

TEST_F(ProfileCost, PreparingLongWindowsReportsProgress) {
  motif({.length = 1024, .exclusion = kPoints});
  EXPECT_EQ(stages_, (std::vector<std::string>{"normalising windows", "finding equal windows",
                                               "summarising windows", "finding motifs"}));
}

TEST(Faults, DiscordsAndMotifs) {
  OwnedSeries values = Inputs(22).series(40, 1, Pattern::kWalk);
  std::fill_n(values.values.begin() + 20, 8, 0.0F);
  const Series series = values.view();
  for (const int64_t radius : {0, 2}) {
    const OwnedComparison comparison{.metric = MetricKind::kSquaredEuclidean, .radius = radius};
    expect_clean_faults(
        [&](Workspace& workspace) {
          Problem problem{series, {&series.length, 1}, comparison.view(), {.length = 6}};
          std::vector<double> numbers;
          const auto note = [&](const std::pmr::vector<Pair>& pairs) {
            for (const Pair& pair : pairs)
              numbers.insert(numbers.end(), {pair.distance, 1.0 * pair.neighbor});
          };
          note(profile::find_profile(problem, workspace));
          note(profile::find_motifs(problem, 2, workspace));
          problem.options.rank = 2;
          note(profile::find_discords(problem, 2, workspace));
          return numbers;
        },
        512);
  }
}

}  // namespace
}  // namespace timewarp::test
