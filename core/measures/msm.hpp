#pragma once

#include "core/measures/ged.hpp"

namespace timewarp {

// Move-Split-Merge (Stefan, Athitsos and Das, 2013). A side step splits or merges a point for
// `cost`, and must also move it, unless it lies between the point before it and the other series'
// point.
struct Msm {
  static constexpr std::array<Parameter, 1> kNumbers{{
      {"cost", Parameter::Source::kArgument, Parameter::Unit::kCost, 1},
  }};
  static constexpr MeasureType kType{.name = "msm",
                                     .title = "MSM",
                                     .border = Border::kFirstPair,
                                     .numbers = kNumbers,
                                     .grows_with_length = true,
                                     .needs_univariate = true};

  // MSM has no gaps. The rule uses this channel for the difference from the previous point.
  static double gap(const Parameters& /*given*/, const Point& point) {
    return double{*point.at} - *point.before;
  }

  static Ways definition(const Parameters& given, const Ways& before, const PointPair& pair) {
    const auto split = [&](double x, double last, double other) {
      const bool is_between = (last <= x && x <= other) || (last >= x && x >= other);
      return given.numbers[0] +
             (is_between ? 0 : std::min(std::abs(x - last), std::abs(x - other)));
    };
    return {before.diagonal + pair.distance,
            before.along_a + split(*pair.a.at, *pair.a.before, *pair.b.at),
            before.along_b + split(*pair.b.at, *pair.b.before, *pair.a.at)};
  }

  struct Only : Rule {
    static constexpr bool kReadsGaps = true;
    static constexpr bool kReadsNeighbours = true;
    // A point lies between two others unless its differences from both have the same sign. If one
    // is zero, both branches give `cost`. Rounding is monotone, so the cost may be added before the
    // minimum, where it serves several cells.
    TIMEWARP_RULE cell(const auto& c) {
      const auto& cost = c.numbers[0];
      const auto to_other = cost + c.distance;
      const auto along_a =
          where_signs_differ(c.late_gap, c.difference, cost, min(cost + abs(c.late_gap), to_other));
      const auto along_b = where_signs_differ(c.early_gap, c.difference,
                                              min(cost + abs(c.early_gap), to_other), cost);
      return min(min(c.diagonal + c.distance, c.early + along_b), c.late + along_a);
    }
  };
  static auto with_rule(const Parameters& /*given*/, auto use) { return use(Only()); }

  static Properties properties(const Parameters& given) {
    return {.never_falls = true, .least_side_cost = given.numbers[0]};
  }
  // Every MSM path is also a GED path with rho = cost, and none of its steps costs more in GED.
  static Measure bounding(const Parameters& given) { return {Ged::kType, {{given.numbers[0]}}}; }
};

}  // namespace timewarp
