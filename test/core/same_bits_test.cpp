// IMMUTABLE promises the same bits on every CPU and in every release. The other tests compare the
// methods on one machine; this one compares machines, through a number that they all must reach.

#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "core/base/simd.hpp"
#include "core/exact/methods.hpp"
#include "core/measures/znorm.hpp"
#include "test/core/inputs.hpp"
#include "test/core/listing.hpp"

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

using Fingerprints = std::map<std::string, uint64_t>;

// Of release 1.1 on x86-64. Each covers its measure or option under every metric.
const Fingerprints kByMeasureAndOption{
    {"asymmetric", 7706422648679610047U},   {"dtw", 14888964584580640760U},
    {"edr", 466312040160840328U},           {"erp", 12125676783227945605U},
    {"frechet", 390114298312444151U},       {"ged", 12121308419342005538U},
    {"lcss", 5783225289743772249U},         {"max_slope", 2154388674107041287U},
    {"msm", 13403882643521369369U},         {"normalize", 16284259950670170785U},
    {"relax", 15103964364571406193U},       {"symmetric1", 14578826912992382537U},
    {"symmetric2", 13759989681537826201U},  {"symmetricP05", 10571035531541101112U},
    {"symmetricP1", 12107796900789524830U}, {"symmetricP2", 506441265053350408U},
    {"twe", 12466422157064746991U},
};

using Comparisons = std::map<std::string, test::OwnedComparison>;

// It follows the registry, so a new measure fails the test until it has a fingerprint.
Comparisons measures_and_options() {
  Comparisons all;
#define TIMEWARP_ADD_MEASURE(name, Class) \
  all[#name] = {.other = &Class::kType, .arguments = {0.6, 0.3}};
  TIMEWARP_MEASURES(TIMEWARP_ADD_MEASURE)
  // The oracle takes these three in fields of their own.
  all["dtw"] = {.penalty = 0.1, .diagonal_weight = 1.7};
  all["ged"] = {.ged = true, .rho = 0.3};
  all["frechet"] = {.frechet = true};
  for (int k = 0; k < static_cast<int>(StepPattern::kAsymmetricTransposed); ++k) {
    const auto pattern = static_cast<StepPattern>(k);
    all[name(pattern)] = {.diagonal_weight = diagonal_weight_of(pattern),
                          .paths = {.step_pattern = pattern}};
  }
  all["symmetric2"] = {.diagonal_weight = 2};
  all["max_slope"] = {.paths = {.max_slope = 1.3}};
  all["relax"] = {.paths = {.relax = {3, 5, 2, 7}}};
  all["normalize"] = {.diagonal_weight = 2, .normalize = true};
  return all;
}

std::vector<test::Case> cases_of(const test::OwnedComparison& comparison) {
  constexpr std::array kFacets{1.0, 0.1, 0.2, -0.3, 1.1, 0.7, 0.9, 0.0, -1.3};
  std::mt19937 engine(2);
  const auto series = [&](int64_t length, int64_t coordinates) {
    test::OwnedSeries made{std::vector<float>(length * coordinates), coordinates};
    for (float& value : made.values) value = static_cast<float>(engine() % 1000003) / 500001 - 1;
    return made;
  };
  std::vector<test::Case> cases;
  const auto add = [&](MetricKind metric, int64_t coordinates) {
    test::OwnedComparison how = comparison;
    how.metric = metric;
    if (metric == MetricKind::kPolyhedral) {
      how.facets.assign(kFacets.begin(), kFacets.begin() + 3 * coordinates);
      how.facet_count = 3;
    }
    // Its distances are in metres. A threshold far below them would let no points match.
    if (metric == MetricKind::kHaversine) {
      how.rho *= 1e5;
      if (how.other != &Erp::kType) how.arguments[0] *= 1e5;
    }
    for (const int64_t radius : {int64_t{4}, kNoRadius}) {
      how.radius = radius;
      cases.push_back({series(45, coordinates), series(51, coordinates), how});
    }
  };
  if (comparison.view().measure.type().needs_univariate) {
    add(MetricKind::kL1, 1);
    return cases;
  }
  for (int kind = 0; kind < kMetricCount; ++kind) {
    const auto metric = static_cast<MetricKind>(kind);
    if (!is_spherical(metric)) add(metric, 1);
    add(metric, metric == MetricKind::kHaversine ? 2 : 3);
  }
  return cases;
}

Fingerprints by_measure_and_option(MethodKind method) {
  Fingerprints found;
  Workspace workspace;
  Counts counts;
  for (const auto& [title, comparison] : measures_and_options()) {
    // A multiplication alone would never bring the high bits down.
    const auto mix = [&hash = found[title]](uint64_t bits) {
      hash = std::rotl(hash * 1099511628211, 29) + bits;
    };
    for (const test::Case& input : cases_of(comparison)) {
      mix(std::bit_cast<uint64_t>(distance(input.grid(), {method}, workspace, counts)));
      const Alignment alignment = align(input.grid(), {method}, workspace, counts);
      for (const Step& step : alignment.steps.span()) {
        mix(step.i);
        mix(step.j);
        mix(std::bit_cast<uint64_t>(step.cost));
      }
    }
  }
  return found;
}

TEST(SameBits, ForEveryMeasureMetricAndStepPattern) {
  EXPECT_EQ(by_measure_and_option(MethodKind::kTextbook), kByMeasureAndOption);
  for (const InstructionSet set : usable_instruction_sets()) {
    limit_instruction_set(set);
    EXPECT_EQ(by_measure_and_option(MethodKind::kAuto), kByMeasureAndOption) << name(set);
  }
}

// A fingerprint would hold a wrong value as firmly as a right one.
TEST(SameBits, ThePinnedDistancesAreThoseOfTheDefinitions) {
  Workspace workspace;
  for (const auto& [title, comparison] : measures_and_options()) {
    for (const test::Case& input : cases_of(comparison)) {
      SCOPED_TRACE(input.describe());
      const double expected = test::Listing(input, test::Listing::Extent::kLastSteps).distance;
      ASSERT_TRUE(0 < expected && expected < kInfinity);
      // Under a radius, ERP leaves out orders of gaps, which may round differently.
      const bool may_differ = title == "erp" && input.comparison.radius != kNoRadius;
      EXPECT_NEAR(distance(input.grid(), workspace), expected, may_differ ? expected * 1e-14 : 0);
    }
  }
}

}  // namespace
}  // namespace timewarp
