#pragma once

#include "core/measures/measure.hpp"

namespace timewarp {

// Dynamic Time Warping (Sakoe and Chiba, 1978): every point is paired, some more than once.
struct Dtw {
  static constexpr std::array<Parameter, 2> kNumbers{{
      {"penalty", Parameter::Source::kOption, Parameter::Unit::kCost, 0},
      {"diagonal_weight", Parameter::Source::kOption, Parameter::Unit::kWeight, 1},
  }};
  static constexpr MeasureType kType{.name = "dtw",
                                     .title = "DTW",
                                     .border = Border::kFirstPair,
                                     .numbers = kNumbers,
                                     .grows_with_length = true,
                                     .takes_step_patterns = true};

  static Ways definition(const Parameters& given, const Ways& before, const PointPair& pair) {
    const auto [penalty, weight] = given.numbers;
    const double side = pair.distance + penalty;
    return {before.diagonal + weight * pair.distance, before.along_a + side, before.along_b + side};
  }

  // Rounding is monotone, so a cost shared by several moves may be added after their minimum.
  struct Plain : Rule {
    static constexpr bool kFitsIntegers = true;
    static constexpr bool kInlinesDistances = true;
    TIMEWARP_RULE cell(const auto& c) { return min(min(c.diagonal, c.early), c.late) + c.distance; }
  };
  struct Weighted : Rule {
    static constexpr bool kInlinesDistances = true;
    TIMEWARP_RULE cell(const auto& c) {
      const auto& [penalty, weight] = c.numbers;
      return min(c.diagonal + weigh(weight, c.distance),
                 min(c.early, c.late) + (penalty + c.distance));
    }
  };
  static auto with_rule(const Parameters& given, auto use) {
    return given.numbers == Numbers<double>{0, 1} ? use(Plain()) : use(Weighted());
  }

  static Properties properties(const Parameters& given) {
    const auto [penalty, weight] = given.numbers;
    return {.never_falls = true,
            .least_side_cost = penalty,
            .monotone = true,
            .linear = LinearCosts{weight, penalty}};
  }
};

}  // namespace timewarp
