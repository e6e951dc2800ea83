#include "core/bounds/sphere_bound.hpp"

#include "test/core/fixture.hpp"

namespace timewarp::test {
namespace {

// A walk from a place, in steps of up to so many degrees. Its longitudes may jump at the date line.
OwnedSeries walk_from(double longitude, double latitude, int64_t length, double step,
                      Inputs& inputs) {
  OwnedSeries track{{}, 2};
  const bool wraps = !inputs.one_in(4);
  for (int64_t k = 0; k < length; ++k) {
    longitude += inputs.real(-step, step);
    latitude = std::clamp(latitude + inputs.real(-step, step), -90.0, 90.0);
    track.values.push_back(static_cast<float>(wraps ? std::remainder(longitude, 360) : longitude));
    track.values.push_back(static_cast<float>(latitude));
  }
  return track;
}

double sphere_bound(const Case& input, Workspace& workspace) {
  PreparedQuery query({input.b.view(), input.comparison.view()}, workspace);
  Candidate candidate{-kInfinity, input.a.view()};
  Batch batch{query, {&candidate, 1}, DBL_MAX, Precision::kFine, nullptr, workspace};
  SphereBound().raise(batch);
  return candidate.bound;
}

double textbook_distance(const Case& input, Workspace& workspace) {
  return input.grid().result(textbook::distance(input.grid(), workspace));
}

TEST(SphereBound, NeverExceedsTheDistance) {
  Inputs inputs(81);
  Workspace workspace;
  int close = 0;
  for (int round = 0; round < 6000; ++round) {
    const double longitude = inputs.pick({0.0, -37.0, 180.0, -180.0, 359.0});
    const double latitude = inputs.pick({0.0, -11.0, 60.0, 89.9, -90.0});
    const double step = inputs.pick({1e-30, 1e-9, 1e-5, 1e-3, 1.0, 40.0});
    const double apart = inputs.pick({0.0, 3 * step, 30 * step, 180.0, 360.0});
    const auto length = [&] { return inputs.integer(1, inputs.pick({2, 30})); };
    Case input{
        walk_from(longitude, latitude, length(), step, inputs),
        walk_from(longitude + apart, latitude * inputs.pick({1, 1, 1, -1}), length(), step, inputs),
        inputs.any_comparison(2, 6)};
    input.comparison.metric = MetricKind::kHaversine;
    input.comparison.facets.clear();
    input.comparison.facet_count = 0;
    input.comparison.rho *= step * 1e5;
    SCOPED_TRACE(input.describe());
    const double distance = textbook_distance(input, workspace);
    const double bound = sphere_bound(input, workspace);
    ASSERT_LE(bound, distance) << "round " << round;
    PreparedQuery query({input.b.view(), input.comparison.view()}, workspace);
    ASSERT_LE(query.quick_bound(input.a.view(), DBL_MAX, workspace), distance) << "round " << round;
    close += distance > 0 && bound > 0.9 * distance ? 1 : 0;
  }
  EXPECT_GT(close, 300);
}

TEST(SphereBound, IsTightForParallelRoadsAndAcrossTheDateLine) {
  Workspace workspace;
  for (const bool frechet : {false, true}) {
    Case input{{{}, 2}, {{}, 2}, {.metric = MetricKind::kHaversine, .frechet = frechet}};
    for (int k = 0; k < 50; ++k) {
      const float latitude = 40 + 0.001F * static_cast<float>(k);
      input.a.values.insert(input.a.values.end(), {179.99F, latitude});
      input.b.values.insert(input.b.values.end(), {-179.99F, latitude});
    }
    EXPECT_GT(sphere_bound(input, workspace), 0.99 * textbook_distance(input, workspace));
  }
}

TEST(SphereBound, LeavesABadLatitudeToTheDistance) {
  Workspace workspace;
  const Case input{{{0, 0, 0, 91}, 2}, {{50, 0}, 2}, {.metric = MetricKind::kHaversine}};
  EXPECT_EQ(sphere_bound(input, workspace), -kInfinity);
}

}  // namespace
}  // namespace timewarp::test
