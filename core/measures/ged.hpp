#pragma once

#include "core/measures/measure.hpp"

namespace timewarp {

// Geometric Edit Distance, as Gold and Sharir (2018) define it: a point is matched once, or left
// out for rho + gap_slope . point.
struct Ged {
  static constexpr std::array<Parameter, 1> kNumbers{{
      {"rho", Parameter::Source::kArgument, Parameter::Unit::kCost, 0, true, true},
  }};
  static constexpr MeasureType kType{.name = "ged",
                                     .title = "GED",
                                     .border = Border::kGaps,
                                     .numbers = kNumbers,
                                     .vector_option = "gap_slope",
                                     .grows_with_length = true};

  static double gap(const Parameters& given, const Point& point) {
    if (given.vector.empty()) return given.numbers[0];
    double dot = 0;
    for (size_t c = 0; c < given.vector.size(); ++c) dot += given.vector[c] * double{point.at[c]};
    return given.numbers[0] + dot;
  }

  static Ways definition(const Parameters& given, const Ways& before, const PointPair& pair) {
    return {before.diagonal + pair.distance, before.along_a + gap(given, pair.a),
            before.along_b + gap(given, pair.b)};
  }

  struct Flat : Rule {
    static constexpr bool kFitsIntegers = true;
    static constexpr bool kInlinesDistances = true;
    TIMEWARP_RULE cell(const auto& c) {
      return min(c.diagonal + c.distance, min(c.early, c.late) + c.numbers[0]);
    }
  };
  struct Varying : Rule {
    static constexpr bool kReadsGaps = true;
    TIMEWARP_RULE cell(const auto& c) {
      return min(min(c.diagonal + c.distance, c.early + c.early_gap), c.late + c.late_gap);
    }
  };
  static auto with_rule(const Parameters& given, auto use) {
    return given.vector.empty() ? use(Flat()) : use(Varying());
  }

  static Properties properties(const Parameters& given) {
    return {.never_falls = true,
            .monotone = true,
            .linear = LinearCosts{1, given.numbers[0], given.vector}};
  }
};

}  // namespace timewarp
