#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <numbers>

#include "core/exact/methods.hpp"
#include "test/core/fixture.hpp"

namespace timewarp::test {
namespace {

// Vincenty's formula for a sphere, which is well conditioned at any distance.
long double great_circle(const float* p, const float* q) {
  constexpr long double kRadian = std::numbers::pi_v<long double> / 180;
  const long double apart = (static_cast<long double>(q[0]) - p[0]) * kRadian;
  const long double from = p[1] * kRadian;
  const long double to = q[1] * kRadian;
  return 6371008.8L * atan2l(hypotl(cosl(to) * sinl(apart),
                                    cosl(from) * sinl(to) - sinl(from) * cosl(to) * cosl(apart)),
                             sinl(from) * sinl(to) + cosl(from) * cosl(to) * cosl(apart));
}

OwnedSeries track(int64_t length, double spread, Inputs& inputs) {
  OwnedSeries made{{}, 2};
  for (int64_t k = 0; k < length; ++k) {
    made.values.push_back(static_cast<float>(170 + inputs.real(-4, 4) * spread));
    made.values.push_back(
        static_cast<float>(std::clamp(20 + inputs.real(-1, 1) * spread, -90., 90.)));
  }
  return made;
}

TEST(Haversine, IsTheGreatCircle) {
  Inputs inputs(1);
  for (int round = 0; round < 20000; ++round) {
    const OwnedSeries places = track(2, inputs.pick({1e-4, 0.5, 3.0, 20.0, 120.0}), inputs);
    const float* p = places.values.data();
    const auto expected = static_cast<double>(great_circle(p, p + 2));
    // A chord says little of the angle between places that are nearly opposite.
    ASSERT_NEAR(point_distance({MetricKind::kHaversine}, p, p + 2, 2), expected,
                expected < 1.9e7 ? 1e-7 : 0.3);
  }
}

TEST(Cosine, IsOneLessTheCosine) {
  Inputs inputs(2);
  for (int round = 0; round < 5000; ++round) {
    const int64_t size = inputs.integer(1, 5);
    const OwnedSeries points = inputs.series(2, size, inputs.pattern());
    const float* p = points.values.data();
    const auto dot = [&](const float* x, const float* y) {
      long double sum = 0;
      for (int64_t c = 0; c < size; ++c) sum += static_cast<long double>(x[c]) * y[c];
      return sum;
    };
    const long double lengths = dot(p, p) * dot(p + size, p + size);
    const double found = point_distance({MetricKind::kCosine}, p, p + size, size);
    if (lengths == 0) {
      ASSERT_EQ(found, dot(p, p) + dot(p + size, p + size) == 0 ? 0 : 1);
    } else {
      ASSERT_NEAR(found, static_cast<double>(1 - dot(p, p + size) / sqrtl(lengths)), 2e-15);
    }
  }
}

using Sphere = OnEachInstructionSet;

// The root of 1 + m * m / 2^52 lies just below halfway between two float8 values, if m is odd.
TEST_P(Sphere, RootsNearlyHalfwayRoundDown) {
  const OwnedSeries zeros{std::vector<float>(300), 2};
  for (int64_t place = 0; place < 150; ++place) {
    OwnedSeries one_apart = zeros;
    const auto m = static_cast<double>(2 * place + 1);
    one_apart.values[2 * place] = 1;
    one_apart.values[2 * place + 1] = static_cast<float>(m * 0x1p-26);
    const Grid grid(one_apart.view(), zeros.view(), {.metric = {MetricKind::kL2}});
    ASSERT_EQ(distance(grid, workspace_), 1 + (m * m - 1) * 0x1p-53);
  }
}

// Small whole numbers make many points parallel, and their cross products exact.
TEST_P(Sphere, CosineIsZeroJustForParallelPoints) {
  for (int round = 0; round < 60; ++round) {
    const int64_t size = inputs_.integer(2, 4);
    const int64_t length = inputs_.pick({3, 150});
    Case input{
        inputs_.series(length, size, Pattern::kFewValues), {}, {.metric = MetricKind::kCosine}};
    input.comparison.radius = inputs_.pick({int64_t{2}, kNoRadius});
    if (inputs_.one_in(3)) input.comparison.paths.max_slope = 2;
    input.b = input.a;
    for (int64_t k = 0; k < length * size; ++k) {
      const auto point = k / size;
      input.b.values[k] *= static_cast<float>(point + 3);
    }
    ASSERT_EQ(distance(input.grid(), workspace_), 0) << input.describe();
    ASSERT_EQ(reference(input.grid()), 0);
    // The cross products of these first points differ by one part in 2^48.
    std::fill_n(input.a.values.begin(), size, 0x1p24F - 1);
    std::fill_n(input.b.values.begin(), size, 0x1p24F - 2);
    input.a.values[0] = 0x1p24F - 2;
    input.b.values[0] = 0x1p24F - 3;
    ASSERT_GT(reference(input.grid()), 0);
    ASSERT_EQ(distance(input.grid(), workspace_), reference(input.grid()));
  }
}

TEST_P(Sphere, SweepsGiveTheTextbooksBitsOnEveryMachine) {
  Inputs inputs(3);
  uint64_t hash = 0;
  for (int round = 0; round < 40; ++round) {
    const double spread = inputs.pick({1e-3, 0.5, 20.0, 120.0});
    const Case input{track(30 + round, spread, inputs),
                     track(70 - round, spread, inputs),
                     {.ged = round % 3 == 0,
                      .rho = spread * 1e5,
                      .metric = round % 4 == 0 ? MetricKind::kCosine : MetricKind::kHaversine,
                      .radius = round % 5 < 2 ? 3 : kNoRadius}};
    const double found = distance(input.grid(), workspace_);
    ASSERT_EQ(found, reference(input.grid())) << input.describe();
    hash = hash * 1099511628211 + std::bit_cast<uint64_t>(found);
  }
  // Of the textbook loop on x86-64. If it changes, stored results are out of date.
  EXPECT_EQ(hash, 2876745903884747899U);
}

INSTANTIATE_TEST_SUITE_P(, Sphere, on_each_instruction_set(), instruction_set_name);

}  // namespace
}  // namespace timewarp::test
