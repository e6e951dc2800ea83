// IMMUTABLE promises the same bits on every CPU and in every release. The other tests compare the
// methods on one machine; this one compares machines, through a number that they all must reach.

#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <random>
#include <vector>

#include "core/base/simd.hpp"
#include "core/exact/methods.hpp"
#include "core/measures/znorm.hpp"
#include "test/core/inputs.hpp"

namespace timewarp {
namespace {

// Of release 1.0's textbook loop on x86-64, for points of one coordinate and of three. If one
// changes, stored results and indexes are out of date.
constexpr std::array<uint64_t, 2> kFingerprints{12859887931078890623U, 18011591598709726782U};

uint64_t fingerprint(MethodKind method, int64_t coordinates) {
  constexpr std::array kFacets{1.0, 0.1, 0.2, -0.3, 1.1, 0.7, 0.9, 0.0, -1.3};
  constexpr std::array kSlope{0.1, -0.07, 0.03};
  Workspace workspace;
  std::mt19937 engine(1);
  const auto series = [&](int64_t length) {
    std::vector<float> raw(length * coordinates);
    std::vector<float> normalised(raw.size());
    for (float& value : raw) value = static_cast<float>(engine() % 1000003);
    znorm({raw.data(), length, coordinates}, normalised.data(), workspace);
    return normalised;
  };
  uint64_t hash = 0;
  const auto mix = [&](double value) {
    hash = hash * 1099511628211 + std::bit_cast<uint64_t>(value);
  };
  for (int kind = 0; kind < 5; ++kind) {
    Metric metric{static_cast<MetricKind>(kind)};
    if (metric.kind == MetricKind::kPolyhedral) {
      metric = {metric.kind, std::span(kFacets).first(3 * coordinates), 3};
    }
    for (const Measure& measure :
         {test::dtw_measure(), test::dtw_measure(0.1, 1.7), test::ged_measure(0.3),
          test::ged_measure(-0.1), test::ged_measure(0.9, std::span(kSlope).first(coordinates))}) {
      for (const int64_t radius : {int64_t{4}, kNoRadius}) {
        const std::vector<float> a = series(75);
        const std::vector<float> b = series(81);
        const Grid grid({a.data(), 75, coordinates}, {b.data(), 81, coordinates},
                        {measure, metric, radius});
        Counts counts;
        mix(distance(grid, {method}, workspace, counts));
        const Alignment alignment = align(grid, {method}, workspace, counts);
        for (const Step& step : alignment.steps.span()) mix(step.cost);
      }
    }
  }
  return hash;
}

std::array<uint64_t, 2> fingerprints(MethodKind method) {
  return {fingerprint(method, 1), fingerprint(method, 3)};
}

TEST(SameBits, OnEveryMachine) {
  EXPECT_EQ(fingerprints(MethodKind::kTextbook), kFingerprints);
  for (const InstructionSet set : usable_instruction_sets()) {
    limit_instruction_set(set);
    EXPECT_EQ(fingerprints(MethodKind::kAuto), kFingerprints) << name(set);
  }
#ifdef __aarch64__
  EXPECT_EQ(active_instruction_set(), InstructionSet::kNeon);
#endif
}

}  // namespace
}  // namespace timewarp
