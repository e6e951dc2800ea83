#include "core/bounds/keogh.hpp"

#include "core/bounds/inter_sequence.hpp"
#include "core/exact/methods.hpp"
#include "core/search/cascade.hpp"
#include "test/core/fixture.hpp"

namespace timewarp::test {
namespace {

// Otherwise the lanes run a simpler comparison, or may count a pair that just misses a threshold.
bool is_swept_as_it_is(const Comparison& comparison) {
  return comparison.bounding() == comparison && !comparison.measure.properties.counts &&
         std::abs(comparison.measure.properties.gap_point.value_or(0)) < 10;
}

class Bounds : public OnEachInstructionSet {
 protected:
  Case random_case(int64_t longest) {
    const int64_t coordinates = inputs_.pick({1, 1, 1, 2, 3});
    const int64_t n = inputs_.integer(1, inputs_.one_in(4) ? 3 : longest);
    const int64_t m = inputs_.one_in(2) ? n : inputs_.integer(1, inputs_.one_in(4) ? 3 : longest);
    const Pattern pattern = inputs_.pattern();
    const float size = scale();
    return {series(n, coordinates, pattern, size), series(m, coordinates, pattern, size),
            comparison(coordinates, longest / 2)};
  }

  double lane_bound(const Case& input, double limit, Precision precision) {
    const ScaledQuery query(input.b.view(), input.comparison.view(), workspace_);
    const Series row = input.a.view();
    return InterSequenceSweep(query, workspace_).bound({&row, 1}, limit, precision)[0];
  }

  // Checks each bound against the distance, and returns the best.
  double best_bound(const Grid& given, double distance) {
    const Grid grid(given.a(), given.b(), given.comparison().bounding());
    EXPECT_LE(length_bound(grid.comparison(), grid.rows(), grid.columns()), distance);
    if (!grid.measure().properties.linear || !grid.metric().has_boxes()) return -kInfinity;
    Envelope of_b(workspace_);
    cover_columns(grid, of_b, workspace_);
    Envelope scratch(workspace_);
    const double ends = end_bound(grid);
    const double keogh = keogh_bound(grid, of_b, workspace_);
    const double improved = is_separable(grid) && !grid.comparison().paths.is_relaxed()
                                ? improved_bound(grid, of_b, scratch, workspace_)
                                : -kInfinity;
    EXPECT_LE(ends, distance);
    EXPECT_LE(keogh, distance);
    EXPECT_LE(improved, distance);
    EXPECT_LE(PreparedKeogh(grid, of_b).bound(grid.a()).value_or(-kInfinity), distance);
    return std::max({ends, keogh, improved});
  }
};

TEST_P(Bounds, EnvelopeHoldsTheExtremesOfEachWindow) {
  Envelope envelope(workspace_);
  for (int round = 0; round < 300; ++round) {
    Case input = random_case(70);
    input.comparison.paths = {};
    const Grid grid = input.grid();
    cover_columns(grid, envelope, workspace_);
    const bool coupling = !grid.measure().has_gaps();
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
        if (grid.window().contains(i, j))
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
    Case input{inputs_.series(length, coordinates, Pattern::kNoise),
               inputs_.series(length, coordinates, Pattern::kNoise),
               inputs_.comparison(coordinates, 0)};
    input.comparison.radius = 0;
    input.comparison.frechet = false;
    input.comparison.diagonal_weight = 1;
    input.comparison.gap_slope.clear();
    SCOPED_TRACE(input.describe());
    const double distance = reference(input.grid());
    const double nearly = distance - std::abs(distance) / 1000 - 1e-30;
    EXPECT_GE(best_bound(input.grid(), distance), nearly);
    if (input.comparison.ged || input.comparison.facet_count > 0 || length > 1000) continue;
    Envelope of_b(workspace_);
    cover_columns(input.grid(), of_b, workspace_);
    EXPECT_GE(PreparedKeogh(input.grid(), of_b).bound(input.a.view()), nearly);
  }
}

TEST_P(Bounds, ImprovedSeesWhatKeoghCannot) {
  const Case input{{{0, 0, 0, 0, 0}}, {{0, 0, 8, 0, 0}}, {.radius = 1}};
  Envelope of_b(workspace_);
  cover_columns(input.grid(), of_b, workspace_);
  EXPECT_LE(keogh_bound(input.grid(), of_b, workspace_), 0);
  EXPECT_GT(best_bound(input.grid(), 8), 7.99);
}

TEST_P(Bounds, CascadeKeepsAThresholdThatIsMet) {
  int ruled_out = 0;
  for (int round = 0; round < 400; ++round) {
    Case input = random_case(40);
    PreparedQuery query({}, workspace_);
    // One prepared query meets several lengths and radii.
    for (int row = 0; row < 4; ++row) {
      if (row != 0) {
        input.a = series(inputs_.integer(0, 3) * 9, input.b.coordinates, inputs_.pattern(), 1);
        input.comparison.radius = inputs_.integer(0, 1) * 5;
      }
      const Grid grid = input.grid();
      const double distance = reference(grid);
      query.set_query({grid.b(), grid.comparison()}, row != 0);
      const auto rules_out = [&](double limit) {
        return Cascade(query, workspace_).rules_out(grid.a(), limit);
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
  EXPECT_GT(ruled_out, 300);
}

TEST_P(Bounds, PreparedKeoghGivesNoBoundForAValueThatIsNotFinite) {
  for (const int64_t length : {1, 3, 16, 37}) {
    for (const int kind : {0, 1, 2}) {
      // The last kind is summed a point at a time.
      const int64_t size = kind < 2 ? 1 : 3;
      Case input{{std::vector<float>(length * size, 9), size},
                 {std::vector<float>(length * size, 0), size},
                 {.ged = kind > 0, .rho = 1, .metric = MetricKind::kLinf}};
      Envelope of_b(workspace_);
      cover_columns(input.grid(), of_b, workspace_);
      const PreparedKeogh keogh(input.grid(), of_b);
      ASSERT_GT(keogh.bound(input.a.view()).value_or(0), 1.99);
      ASSERT_FALSE(keogh.bound(input.a.view().slice(0, length - 1)));
      for (float& value : input.a.values) {
        for (const float bad : {NAN, INFINITY, -INFINITY}) {
          value = bad;
          ASSERT_FALSE(keogh.bound(input.a.view()));
        }
        value = 9;
      }
    }
  }
}

TEST_P(Bounds, LanesStayJustBelowTheDistance) {
  int tight_cases = 0;
  for (int round = 0; round < 2000; ++round) {
    const int64_t length = inputs_.integer(1, 70);
    const int64_t coordinates = inputs_.pick({1, 1, 1, 2, 3});
    const int64_t spread = inputs_.pick({0, 0, 4});
    const Pattern pattern = inputs_.pattern();
    const float size = scale();
    const Case input{
        {},
        series(inputs_.one_in(2) ? length : inputs_.integer(1, 70), coordinates, pattern, size),
        comparison(coordinates, 12)};
    const Query query{input.b.view(), input.comparison.view()};
    const ScaledQuery scaled(query.series, query.comparison, workspace_);
    if (!InterSequenceSweep::allows(scaled.measure()) || !scaled.usable()) continue;
    std::vector<OwnedSeries> owned(inputs_.integer(1, kBatch));
    std::vector<Series> rows;
    for (OwnedSeries& each : owned) {
      each = series(length + inputs_.integer(0, spread), coordinates, pattern,
                    inputs_.one_in(50) && size != 1 ? scale() : size);
      rows.push_back(each.view());
    }
    std::ranges::sort(rows, {}, &Series::length);
    std::vector<double> distances;
    distances.reserve(rows.size());
    for (const Series& row : rows) distances.push_back(reference(query.grid(row)));
    const bool tight = spread == 0 && size == 1 && pattern != Pattern::kMixedMagnitudes &&
                       is_swept_as_it_is(query.comparison) &&
                       input.comparison.diagonal_weight < 10 &&
                       std::max(input.comparison.penalty, std::abs(input.comparison.rho)) < 10;
    tight_cases += tight ? 1 : 0;
    InterSequenceSweep lanes(scaled, workspace_);
    for (const double limit : {kInfinity, distances[0], std::ranges::min(distances) / 2, -1.0}) {
      const PerLane<double> fine = lanes.bound(rows, limit, Precision::kFine);
      const PerLane<double> coarse = lanes.bound(rows, limit, Precision::kCoarse);
      for (size_t row = 0; row < rows.size(); ++row) {
        SCOPED_TRACE(std::to_string(rows[row].length) + " and " + input.describe());
        ASSERT_LE(fine[row], distances[row]);
        ASSERT_LE(coarse[row], distances[row]);
        if (!tight) continue;
        // Gaps of both signs cancel, and their errors do not.
        const double slack = input.comparison.gap_slope.empty() ? 1e-9 : 0.1;
        ASSERT_GE(fine[row],
                  std::min(limit, distances[row] - std::abs(distances[row]) / 1e4 - slack));
      }
    }
  }
  EXPECT_GT(tight_cases, 100);
}

TEST_P(Bounds, LanesCountTheEditsOfEdrAndLcss) {
  for (int round = 0; round < 100; ++round) {
    const Case input{inputs_.series(inputs_.integer(1, 50), 1, Pattern::kFewValues),
                     inputs_.series(40, 1, Pattern::kFewValues),
                     {.radius = inputs_.integer(0, 9),
                      .other = round % 2 == 0 ? &Edr::kType : &Lcss::kType,
                      .arguments = {1}}};
    const double distance = reference(input.grid());
    const double bound = lane_bound(input, kInfinity, Precision::kCoarse);
    EXPECT_LE(bound, distance);
    EXPECT_GT(bound, distance - 0.01);
  }
}

TEST_P(Bounds, NoneApplyToAMeasureThatPromisesNothing) {
  const Case input{
      {std::vector<float>(30, 9)}, {std::vector<float>(30, 0)}, {.promises_nothing = true}};
  PreparedQuery query({input.b.view(), input.comparison.view()}, workspace_);
  EXPECT_EQ(query.quick_bound(input.a.view(), 1, workspace_), -kInfinity);
  EXPECT_FALSE(Cascade(query, workspace_).rules_out(input.a.view(), 1));
  EXPECT_FALSE(InterSequenceSweep::allows(input.grid().measure()));
}

TEST_P(Bounds, CoarseLanesFallShortByLittle) {
  for (int round = 0; round < 100; ++round) {
    const int64_t length = inputs_.integer(30, 70);
    const Case input{inputs_.series(length, 1, Pattern::kNoise),
                     inputs_.series(50, 1, Pattern::kNoise),
                     {.ged = inputs_.one_in(2), .rho = 0.7, .radius = inputs_.integer(1, 9)}};
    const double distance = reference(input.grid());
    EXPECT_GT(lane_bound(input, distance, Precision::kCoarse), distance * 0.98);
    // The scalar target has no integers.
    EXPECT_EQ(lane_bound(input, distance, Precision::kCoarse) < distance * 0.9999,
              GetParam() != InstructionSet::kScalar);
    EXPECT_GT(lane_bound(input, distance * 0.9, Precision::kCoarse), distance * 0.9);
  }
}

// Both values of each pair round away from the other.
TEST_P(Bounds, CoarseLanesHoldWhenEveryPairRoundsApart) {
  // With this range, a unit of the integers is 1.
  constexpr float kEdge = IntegerScale::kLargest / 1.25F;
  Case input{{std::vector<float>(200, 0.51F)}, {std::vector<float>(200, 0.49F)}, {.radius = 0}};
  input.a.values[0] = input.b.values[0] = kEdge;
  input.a.values[1] = input.b.values[1] = -kEdge;
  EXPECT_LE(lane_bound(input, 10000, Precision::kCoarse), reference(input.grid()));
}

// Each addition rounds up by almost half an ulp, which is the worst that float4 can do.
TEST_P(Bounds, HoldWhenEverySumRoundsUp) {
  Case input{
      {std::vector<float>(1 << 14, 0x1.01p-24F)}, {std::vector<float>(1 << 14, 0)}, {.radius = 0}};
  input.a.values[0] = 1;
  const double distance = reference(input.grid());
  best_bound(input.grid(), distance);
  const double bound = lane_bound(input, kInfinity, Precision::kFine);
  EXPECT_LE(bound, distance);
  EXPECT_GT(bound, distance * 0.99);
}

INSTANTIATE_TEST_SUITE_P(Each, Bounds, on_each_instruction_set(), instruction_set_name);

}  // namespace
}  // namespace timewarp::test
