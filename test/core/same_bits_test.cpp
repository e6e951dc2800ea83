// IMMUTABLE promises the same bits on every CPU and in every release. The other tests compare the
// methods on one machine; this one compares machines, through a number that they all must reach.

#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <random>
#include <vector>

#include "core/base/simd.hpp"
#include "core/measures/dtw.hpp"
#include "core/measures/ged.hpp"
#include "core/measures/znorm.hpp"
#include "core/methods.hpp"

namespace timewarp {
namespace {

// Of the textbook loop on x86-64. If it changes, stored results and indexes are out of date.
constexpr uint64_t kFingerprint = 5650802223373248932;

uint64_t fingerprint(MethodKind method) {
  constexpr std::array kFacets{1.0, 0.1, 0.2, -0.3, 1.1, 0.7, 0.9, 0.0, -1.3};
  constexpr std::array kSlope{0.1, -0.07, 0.03};
  Workspace workspace;
  std::mt19937 engine(1);
  const auto series = [&](int64_t values) {
    std::vector<float> raw(values);
    std::vector<float> normalised(values);
    for (float& value : raw) value = static_cast<float>(engine() % 1000003);
    znorm({raw.data(), values / 3, 3}, normalised.data(), workspace);
    return normalised;
  };
  uint64_t hash = 0;
  const auto mix = [&](double value) {
    hash = hash * 1099511628211 + std::bit_cast<uint64_t>(value);
  };
  for (int kind = 0; kind < 5; ++kind) {
    Metric metric{static_cast<MetricKind>(kind)};
    if (metric.kind == MetricKind::kPolyhedral) metric = {metric.kind, kFacets, 3};
    for (const Measure& measure :
         {dtw_measure(), dtw_measure(0.1, 1.7), ged_measure(0.9, kSlope)}) {
      for (const int64_t radius : {int64_t{4}, kNoRadius}) {
        const std::vector<float> a = series(3 * 75);
        const std::vector<float> b = series(3 * 81);
        const Grid grid({a.data(), 75, 3}, {b.data(), 81, 3}, {measure, metric, radius});
        Counts counts;
        mix(distance(grid, {method}, workspace, counts));
        const Alignment alignment = align(grid, {method}, workspace, counts);
        for (const Step& step : alignment.steps.span()) mix(step.cost);
      }
    }
  }
  return hash;
}

TEST(SameBits, OnEveryMachine) {
  EXPECT_EQ(fingerprint(MethodKind::kTextbook), kFingerprint);
  for (const InstructionSet set : usable_instruction_sets()) {
    limit_instruction_set(set);
    EXPECT_EQ(fingerprint(MethodKind::kAuto), kFingerprint) << name(set);
  }
#ifdef __aarch64__
  EXPECT_EQ(active_instruction_set(), InstructionSet::kNeon);
#endif
}

}  // namespace
}  // namespace timewarp
