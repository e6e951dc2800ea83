#include "core/search/bounds.hpp"

#include "core/methods.hpp"
#include "core/search/lanes.hpp"
#include "core/search/screen.hpp"
#include "test/core/search/fixture.hpp"

namespace timewarp::test {
namespace {

class Bounds : public SearchTest {
 protected:
  Case random_case(int64_t longest) {
    const int64_t coordinates = inputs_.pick({1, 1, 1, 2, 3});
    const int64_t n = inputs_.integer(1, inputs_.one_in(4) ? 3 : longest);
    const int64_t m = inputs_.one_in(2) ? n : inputs_.integer(1, inputs_.one_in(4) ? 3 : longest);
    const Shape shape = inputs_.shape();
    const float size = scale();
    return {series(n, coordinates, shape, size), series(m, coordinates, shape, size),
            comparison(coordinates, longest / 2)};
  }

  double lane_bound(const Case& input, double limit, decltype(&LaneFilter::bound) method) {
    const Query query{input.b.view(), input.comparison.view()};
    const int64_t length = input.a.view().length;
    Envelope envelope(workspace_);
    envelope.cover(query.series, length, query.comparison, workspace_);
    LaneFilter filter(query, envelope, length, workspace_);
    const float* row = input.a.values.data();
    double bound = 0;
    (filter.*method)({&row, 1}, limit, &bound);
    return bound;
  }

  // Checks each bound against the distance, and returns the best.
  double best_bound(const Grid& grid, double distance) {
    Envelope of_b(workspace_);
    of_b.cover(grid.b(), grid.rows(), grid.comparison(), workspace_);
    Envelope scratch(workspace_);
    const double ends = end_bound(grid);
    const double keogh = keogh_bound(grid, of_b, workspace_);
    const double improved =
        is_separable(grid) ? improved_bound(grid, of_b, scratch, workspace_) : -kInfinity;
    EXPECT_LE(ends, distance);
    EXPECT_LE(keogh, distance);
    EXPECT_LE(improved, distance);
    EXPECT_LE(Sieve(grid, of_b).bound(grid.a()).value_or(-kInfinity), distance);
    return std::max({ends, keogh, improved});
  }
};

TEST_P(Bounds, EnvelopeHoldsTheExtremesOfEachWindow) {
  Envelope envelope(workspace_);
  for (int round = 0; round < 300; ++round) {
    const Case input = random_case(70);
    const Grid grid = input.grid();
    envelope.cover(grid.b(), grid.rows(), grid.comparison(), workspace_);
    const bool coupling = grid.measure().side_steps_pair;
    for (int64_t at = 0; at < grid.a().value_count(); ++at) {
      const int64_t i = at / grid.coordinates();
      Columns columns{0, grid.columns() - 1};
      if (coupling && i == 0) {
        columns.last = 0;
      } else if (coupling && i == grid.rows() - 1) {
        columns.first = columns.last;
      }
      std::vector<float> window;
      for (int64_t j = columns.first; j <= columns.last; ++j) {
        if (grid.band().contains(i, j))
          window.push_back(grid.b().point(j)[at % grid.coordinates()]);
      }
      ASSERT_EQ(envelope.lower()[at], std::ranges::min(window)) << input.describe();
      ASSERT_EQ(envelope.upper()[at], std::ranges::max(window)) << input.describe();
    }
  }
}

TEST_P(Bounds, NeverExceedTheDistance) {
  for (int round = 0; round < 4000 && !HasFailure(); ++round) {
    const Case input = random_case(40);
    SCOPED_TRACE(input.describe());
    best_bound(input.grid(), reference(input.grid()));
  }
}

// Here a bound equals the distance but for rounding, so only its margin keeps it below.
TEST_P(Bounds, AreTightAtRadiusZero) {
  for (int round = 0; round < 200 && !HasFailure(); ++round) {
    const int64_t coordinates = inputs_.pick({1, 1, 2, 3});
    const int64_t length = inputs_.one_in(20) ? 20000 : inputs_.integer(1, 100);
    Case input{inputs_.series(length, coordinates, Shape::kNoise),
               inputs_.series(length, coordinates, Shape::kNoise),
               inputs_.comparison(coordinates, 0)};
    input.comparison.radius = 0;
    input.comparison.diagonal_weight = 1;
    input.comparison.gap_slope.clear();
    SCOPED_TRACE(input.describe());
    const double distance = reference(input.grid());
    EXPECT_GE(best_bound(input.grid(), distance), distance - std::abs(distance) / 1000 - 1e-30);
  }
}

TEST_P(Bounds, ImprovedSeesWhatKeoghCannot) {
  const Case input{{{0, 0, 0, 0, 0}}, {{0, 0, 8, 0, 0}}, {.radius = 1}};
  Envelope of_b(workspace_);
  of_b.cover(input.b.view(), 5, input.comparison.view(), workspace_);
  EXPECT_LE(keogh_bound(input.grid(), of_b, workspace_), 0);
  EXPECT_GT(best_bound(input.grid(), 8), 7.99);
}

TEST_P(Bounds, ScreenKeepsAThresholdThatIsMet) {
  int ruled_out = 0;
  for (int round = 0; round < 400; ++round) {
    Case input = random_case(40);
    Screen screen(workspace_);
    // One screen meets several lengths and radii.
    for (int row = 0; row < 4; ++row) {
      if (row != 0) {
        input.a = series(inputs_.integer(0, 3) * 9, input.b.coordinates, inputs_.shape(), 1);
        input.comparison.radius = inputs_.integer(0, 1) * 5;
      }
      const Grid grid = input.grid();
      const double distance = reference(grid);
      const auto rules_out = [&](double limit) {
        return screen.quick_bound(grid, limit, workspace_) > limit ||
               screen.rules_out_slowly(grid, limit, workspace_);
      };
      const auto within = [&](double limit) {
        return !rules_out(limit) && distance_within(grid, limit, workspace_);
      };
      ASSERT_TRUE(within(distance)) << input.describe();
      ASSERT_TRUE(within(std::nextafter(distance, kInfinity))) << input.describe();
      ASSERT_FALSE(within(std::nextafter(distance, -kInfinity))) << input.describe();
      ruled_out += rules_out(distance / 2) ? 1 : 0;
    }
  }
  EXPECT_GT(ruled_out, 400);
}

TEST_P(Bounds, SieveGivesNoBoundForAValueThatIsNotFinite) {
  for (const int64_t length : {1, 3, 16, 37}) {
    for (const bool ged : {false, true}) {
      Case input{
          {std::vector<float>(length, 9)}, {std::vector<float>(length, 0)}, {.ged = ged, .rho = 1}};
      Envelope of_b(workspace_);
      of_b.cover(input.b.view(), length, input.comparison.view(), workspace_);
      const Sieve sieve(input.grid(), of_b);
      ASSERT_GT(sieve.bound(input.a.view()).value_or(0), 1.99);
      ASSERT_FALSE(sieve.bound(input.a.view().slice(0, length - 1)));
      for (float& value : input.a.values) {
        for (const float bad : {NAN, INFINITY, -INFINITY}) {
          value = bad;
          ASSERT_FALSE(sieve.bound(input.a.view()));
        }
        value = 9;
      }
    }
  }
}

TEST_P(Bounds, LanesStayJustBelowTheDistance) {
  for (int round = 0; round < 500; ++round) {
    const int64_t length = inputs_.integer(1, 70);
    const Shape shape = inputs_.shape();
    const float size = scale();
    const Case input{{},
                     series(inputs_.one_in(2) ? length : inputs_.integer(1, 70), 1, shape, size),
                     comparison(1, 12)};
    const Query query{input.b.view(), input.comparison.view()};
    if (!LaneFilter::takes(query, length)) continue;
    std::vector<OwnedSeries> candidates(inputs_.integer(1, 20));
    std::vector<const float*> rows;
    std::vector<double> distances;
    for (OwnedSeries& candidate : candidates) {
      candidate = series(length, 1, shape, size);
      rows.push_back(candidate.values.data());
      distances.push_back(reference(query.grid(candidate.view())));
    }
    Envelope envelope(workspace_);
    envelope.cover(query.series, length, query.comparison, workspace_);
    LaneFilter filter(query, envelope, length, workspace_);
    // A matching on one diagonal is given a second.
    const bool tight = !input.comparison.ged || query.comparison.radius > 0;
    for (const double limit : {kInfinity, distances[0], std::ranges::min(distances) / 2, -1.0}) {
      std::vector<double> bounds(rows.size());
      filter.bound(rows, limit, bounds.data());
      std::vector<double> coarse(rows.size());
      filter.bound_coarsely(rows, limit, coarse.data());
      for (size_t row = 0; row < rows.size(); ++row) {
        ASSERT_LE(bounds[row], distances[row]) << length << " and " << input.describe();
        ASSERT_LE(coarse[row], distances[row]) << length << " and " << input.describe();
        if (!tight || size != 1 || shape == Shape::kMixedMagnitudes || distances[row] > 1e30 ||
            input.comparison.diagonal_weight > 10) {
          continue;
        }
        ASSERT_GE(bounds[row], std::min(limit, distances[row] * 0.9999 - 1e-30))
            << length << " and " << input.describe();
      }
    }
  }
}

TEST_P(Bounds, CoarseLanesFallShortByLittle) {
  for (int round = 0; round < 100; ++round) {
    const int64_t length = inputs_.integer(30, 70);
    const Case input{inputs_.series(length, 1, Shape::kNoise),
                     inputs_.series(50, 1, Shape::kNoise),
                     {.ged = inputs_.one_in(2), .rho = 0.7, .radius = inputs_.integer(1, 9)}};
    const double distance = reference(input.grid());
    EXPECT_GT(lane_bound(input, distance, &LaneFilter::bound_coarsely), distance * 0.98);
    EXPECT_LT(lane_bound(input, distance, &LaneFilter::bound_coarsely), distance * 0.9999);
    EXPECT_GT(lane_bound(input, distance * 0.9, &LaneFilter::bound_coarsely), distance * 0.9);
  }
}

// Both values of each pair round away from the other.
TEST_P(Bounds, CoarseLanesHoldWhenEveryPairRoundsApart) {
  // With this range, a unit of the integers is 1.
  constexpr float kEdge = lanes::Scale::kReach / 1.25F;
  Case input{{std::vector<float>(200, 0.51F)}, {std::vector<float>(200, 0.49F)}, {.radius = 0}};
  input.a.values[0] = input.b.values[0] = kEdge;
  input.a.values[1] = input.b.values[1] = -kEdge;
  EXPECT_LE(lane_bound(input, 10000, &LaneFilter::bound_coarsely), reference(input.grid()));
}

// Each addition rounds up by almost half an ulp, which is the worst that float4 can do.
TEST_P(Bounds, HoldWhenEverySumRoundsUp) {
  Case input{{std::vector<float>(LaneFilter::kLongest, 0x1.01p-24F)},
             {std::vector<float>(LaneFilter::kLongest, 0)},
             {.radius = 0}};
  input.a.values[0] = 1;
  const double distance = reference(input.grid());
  best_bound(input.grid(), distance);
  const double bound = lane_bound(input, kInfinity, &LaneFilter::bound);
  EXPECT_LE(bound, distance);
  EXPECT_GT(bound, distance * 0.99);
}

INSTANTIATE_TEST_SUITE_P(Each, Bounds, on_each_instruction_set(), instruction_set_name);

}  // namespace
}  // namespace timewarp::test
