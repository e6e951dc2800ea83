#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "core/base/simd.hpp"
#include "core/exact/textbook.hpp"
#include "core/find/search.hpp"
#include "core/find/sliding_znorm.hpp"
#include "core/measures/znorm.hpp"
#include "test/core/fixture.hpp"

namespace timewarp::test {
namespace {

using find::Match;

OwnedSeries normalised(const Series& series) {
  Workspace workspace;
  OwnedSeries out{std::vector<float>(series.value_count()), series.coordinates};
  znorm(series, out.values.data(), workspace);
  return out;
}

// So many evenly spread points of the window.
OwnedSeries picked(const Series& window, int64_t points) {
  OwnedSeries out{{}, window.coordinates};
  for (int64_t i = 0; i < points; ++i) {
    const double place = static_cast<double>(i * (window.length - 1)) /
                         static_cast<double>(std::max<int64_t>(points - 1, 1));
    const float* point = window.point(static_cast<int64_t>(std::floor(place + 0.5)));
    out.values.insert(out.values.end(), point, point + window.coordinates);
  }
  return out;
}

// The definition of `earliest`, from spans that are sorted by their ends.
std::vector<Match> choose_earliest(const std::vector<Match>& spans, find::Wanted wanted) {
  std::vector<Match> chosen;
  for (const Match& span : spans) {
    if (span.distance <= wanted.max_distance && std::ssize(chosen) < wanted.count &&
        (chosen.empty() || span.first > chosen.back().last))
      chosen.push_back(span);
  }
  return chosen;
}

// Keeps each span that overlaps none that was kept.
std::vector<Match> without_overlaps(const std::vector<Match>& spans) {
  std::vector<Match> chosen;
  for (const Match& span : spans) {
    const auto overlaps = [&](const Match& other) {
      return span.first <= other.last && other.first <= span.last;
    };
    if (std::ranges::none_of(chosen, overlaps)) chosen.push_back(span);
  }
  return chosen;
}

// The definition: all spans, best first.
std::vector<Match> choose_greedily(std::vector<Match> spans) {
  std::ranges::sort(spans, {}, [](const Match& span) {
    return std::tuple(span.distance, span.last, -span.first);
  });
  return without_overlaps(spans);
}

// For several k, and for thresholds at and beside a match's distance.
template <class Search>
void expect_prefixes_of(const std::vector<Match>& all, Inputs& inputs, Search search) {
  const double distance = all[inputs.integer(0, std::ssize(all) - 1)].distance;
  for (const find::Wanted wanted :
       {find::Wanted(1, kInfinity), find::Wanted(inputs.integer(2, 5), kInfinity),
        find::Wanted(1000, kInfinity), find::Wanted(1000, distance),
        find::Wanted(1000, std::nextafter(distance, -kInfinity)),
        find::Wanted(3, std::nextafter(distance, kInfinity))}) {
    std::vector<Match> expected;
    for (const Match& match : all) {
      if (std::ssize(expected) < wanted.count && match.distance <= wanted.max_distance) {
        expected.push_back(match);
      }
    }
    Workspace workspace;
    ASSERT_TRUE(std::ranges::equal(search(wanted, workspace).in_order(), expected))
        << "k " << wanted.count << " max_distance " << wanted.max_distance;
  }
}

Case dtw_case(Inputs& inputs, int64_t length, int64_t query_length) {
  Case input = inputs.pair(length, query_length, inputs.pick({1, 1, 1, 2, 3}));
  while (input.comparison.ged || input.comparison.frechet)
    input.comparison = inputs.comparison(input.a.coordinates, 8);
  return input;
}

// A level far above the wiggles, a step to it, or the far ends of the range.
void move_to_awkward_scale(OwnedSeries& series, Inputs& inputs) {
  const int64_t from = inputs.one_in(2) ? 0 : inputs.integer(0, std::ssize(series.values));
  const auto [level, scale] = inputs.pick<std::pair<float, float>>(
      {{1e6, 1}, {-1e7, 1}, {0, 1e-42F}, {0, 1e-17F}, {0, 1e17F}, {3e38F, 1e32F}});
  for (float& value : std::span(series.values).subspan(from)) {
    value = level + std::clamp(value, -1e3F, 1e3F) * scale;
  }
}

using Find = OnEachInstructionSet;

TEST_P(Find, SpansMatchBruteForce) {
  for (int round = 0; round < 80; ++round) {
    // One series spans several blocks of ends, and a few queries several strips.
    const int64_t length = round == 1 ? 270 : inputs_.integer(1, round % 15 == 0 ? 24 : 40);
    Case input = dtw_case(inputs_, length, inputs_.integer(1, 6) + (round % 15 == 0 ? 62 : 0));
    input.comparison.radius = kNoRadius;
    if (round % 3 == 2) {
      input.comparison.paths.step_pattern = static_cast<StepPattern>(inputs_.integer(1, 4));
      input.comparison.diagonal_weight = diagonal_weight_of(input.comparison.paths.step_pattern);
    }
    SCOPED_TRACE(input.describe());
    const Series series = input.a.view();
    std::vector<Match> spans;
    for (int64_t first = 0; first < series.length; ++first) {
      for (int64_t last = first; last < series.length; ++last) {
        const Grid grid(series.slice(first, last - first + 1), input.b.view(),
                        input.comparison.view());
        if (const double distance = reference(grid); distance < kInfinity)
          spans.push_back({first, last, distance});
      }
    }
    if (spans.empty()) continue;
    ASSERT_NO_FATAL_FAILURE(expect_prefixes_of(
        choose_greedily(spans), inputs_, [&](find::Wanted wanted, Workspace& workspace) {
          return find::find_spans(series, input.b.view(), input.comparison.view(), wanted,
                                  workspace);
        }));
    const find::Wanted earliest(99, spans[inputs_.integer(0, std::ssize(spans) - 1)].distance,
                                true);
    std::ranges::sort(spans, {}, [](const Match& span) {
      return std::tuple(span.last, span.distance, -span.first);
    });
    ASSERT_TRUE(std::ranges::equal(
        find::find_spans(series, input.b.view(), input.comparison.view(), earliest, workspace_)
            .in_order(),
        choose_earliest(spans, earliest)));
  }
}

TEST_P(Find, WindowsMatchBruteForce) {
  for (int round = 0; round < 110; ++round) {
    // The last few are long enough for their leads to be thinned.
    const int64_t length = inputs_.integer(1, round < 100 ? inputs_.pick({4, 24}) : 7);
    const int64_t more = round < 100 ? inputs_.integer(0, inputs_.pick({20, 200, 700})) : 9000;
    Case input = dtw_case(inputs_, length + more, length);
    if (round % 3 == 2) input.comparison = inputs_.any_comparison(input.a.coordinates, 8);
    if (inputs_.one_in(3)) move_to_awkward_scale(input.a, inputs_);
    const bool normalise = !inputs_.one_in(3);
    SCOPED_TRACE(input.describe() + (normalise ? " normalised" : ""));
    const Series series = input.a.view();
    const OwnedSeries query = normalise ? normalised(input.b.view()) : input.b;
    std::vector<Match> spans;
    for (int64_t first = 0; first + length <= series.length; ++first) {
      const Series window = series.slice(first, length);
      const OwnedSeries scaled = normalised(window);
      const Grid grid(normalise ? scaled.view() : window, query.view(), input.comparison.view());
      spans.push_back({first, first + length - 1, reference(grid)});
    }
    ASSERT_NO_FATAL_FAILURE(expect_prefixes_of(
        choose_greedily(spans), inputs_, [&](find::Wanted wanted, Workspace& workspace) {
          return find::find_windows(series, input.b.view(), input.comparison.view(), normalise,
                                    wanted, workspace);
        }));
  }
}

TEST_P(Find, StretchedAndEarliestWindowsMatchBruteForce) {
  for (int round = 0; round < 90; ++round) {
    // The last few are long enough for thinning, and for several runs of ends.
    const int64_t points = inputs_.integer(1, round < 86 ? 26 : 4);
    Case input = dtw_case(inputs_, round < 86 ? inputs_.integer(1, 120) : 4500, points);
    if (round % 2 == 0) input.comparison = inputs_.any_comparison(input.a.coordinates, 8);
    if (inputs_.one_in(4)) move_to_awkward_scale(input.a, inputs_);
    const find::Stretch stretch{inputs_.pick({0.01, 0.6, 1.0, 1.2}), inputs_.pick({1.2, 1.9})};
    const Series series = input.a.view();
    const int64_t gap = inputs_.one_in(3) ? inputs_.integer(0, series.length) : 0;
    const bool normalise = !inputs_.one_in(3);
    SCOPED_TRACE(input.describe() + (normalise ? " normalised" : ""));
    const OwnedSeries query = normalise ? normalised(input.b.view()) : input.b;
    std::vector<Match> spans;
    for (const int64_t length : find::window_lengths(stretch, points, series.length, workspace_)) {
      for (int64_t first = 0; first + length <= series.length; ++first) {
        if (first < gap && gap < first + length) continue;
        OwnedSeries window = picked(series.slice(first, length), points);
        if (normalise) window = normalised(window.view());
        spans.push_back({first, first + length - 1,
                         reference({window.view(), query.view(), input.comparison.view()})});
      }
    }
    if (spans.empty()) continue;
    std::ranges::sort(spans, {}, [](const Match& span) {
      return std::tuple(span.distance, span.first, span.last);
    });
    const auto search = [&](find::Wanted wanted) {
      const std::pmr::vector<Match> found = find::search(
          series, std::array{gap, series.length}, {input.b.view(), input.comparison.view()},
          {wanted.count, wanted.max_distance, stretch, normalise, 0, wanted.earliest}, workspace_);
      return std::vector(found.begin(), found.end());
    };
    const std::vector<Match> best = without_overlaps(spans);
    for (const int64_t k : {1, 3, 9999})
      ASSERT_EQ(search({k, kInfinity}),
                std::vector(best.begin(), best.begin() + std::min(k, std::ssize(best))));
    const find::Wanted earliest(inputs_.pick({2, 9999}),
                                spans[inputs_.integer(0, std::ssize(spans) / 4)].distance, true);
    std::ranges::sort(spans, {},
                      [](const Match& span) { return std::pair(span.last, span.first); });
    ASSERT_EQ(search(earliest), choose_earliest(spans, earliest));
  }
}

TEST(Stretch, LengthsGrowByATwentieth) {
  Workspace workspace;
  const auto lengths = [&](find::Stretch stretch, int64_t points, int64_t longest) {
    const std::pmr::vector<int64_t> found =
        find::window_lengths(stretch, points, longest, workspace);
    return std::vector(found.begin(), found.end());
  };
  EXPECT_EQ(lengths({0.875, 1.2}, 100, 999),
            (std::vector<int64_t>{88, 90, 95, 100, 105, 111, 117, 120}));
  EXPECT_EQ(lengths({1.1, 1e300}, 100, 125), (std::vector<int64_t>{110, 111, 117, 123}));
  EXPECT_EQ(lengths({0.01, 1}, 4, 999), (std::vector<int64_t>{2, 3, 4}));
}

// Each of these leaves an entry for almost every window, unless they are dropped again.
TEST_P(Find, WindowsTakeConstantMemory) {
  constexpr int64_t kLength = 200'000;
  const std::vector<float> query{0, 1, 0, 2};
  using Values = float (*)(int64_t);
  const std::array<Values, 3> kinds{
      [](int64_t) { return 5.0F; }, [](int64_t at) { return static_cast<float>(at % 3) + 5; },
      [](int64_t at) { return static_cast<float>(kLength + 9 - at); }};
  for (const Values value : kinds) {
    std::vector<float> series(kLength);
    for (int64_t at = 0; at < kLength; ++at) series[at] = value(at);
    for (const int64_t k : {1, 5}) {
      Workspace workspace;
      const find::Matches matches =
          find::find_windows({series.data(), kLength}, {query.data(), 4}, {dtw_measure()}, false,
                             {k, kInfinity}, workspace);
      EXPECT_EQ(matches.count(), k);
      EXPECT_LT(workspace.peak_bytes(), 200'000);
    }
  }
}

TEST_P(Find, RoughNormalisationKeepsToItsError) {
  int64_t trusted = 0;
  for (int round = 0; round < 60; ++round) {
    const int64_t length = inputs_.integer(2, 100);
    OwnedSeries series = inputs_.series(600, 1, inputs_.pattern());
    if (!inputs_.one_in(4)) move_to_awkward_scale(series, inputs_);
    const int64_t points = round % 2 == 0 ? length : inputs_.integer(2, 100);
    find::SlidingZnorm sliding(series.view(), 0, {length, points}, true, workspace_);
    sliding.load(0);
    std::vector<float> rough(points);
    for (int64_t window = 0; window < sliding.count(); ++window) {
      if (sliding.initial_sums()[window] != 0) continue;
      ++trusted;
      sliding.write_window(window, rough.data());
      const OwnedSeries exact =
          normalised(picked(series.view().slice(window, length), points).view());
      const auto close = [&](double x, double y) { return std::abs(x - y) <= sliding.error(); };
      ASSERT_TRUE(std::ranges::equal(rough, exact.values, close));
    }
  }
  EXPECT_GT(trusted, 5000);
}

INSTANTIATE_TEST_SUITE_P(, Find, on_each_instruction_set(), instruction_set_name);

}  // namespace
}  // namespace timewarp::test
