#pragma once

#include "core/measures/ged.hpp"

namespace timewarp {

// Time Warp Edit distance (Marteau, 2009), with positions as times. A match costs the distance of
// its pair, that of the previous pair, and 2 * nu * |i - j|. A deletion costs the distance to the
// previous point, plus nu and lambda.
struct Twe {
  static constexpr std::array<Parameter, 2> kNumbers{{
      {"nu", Parameter::Source::kArgument, Parameter::Unit::kCost, 0.001},
      {"lambda", Parameter::Source::kArgument, Parameter::Unit::kCost, 1},
  }};
  static constexpr MeasureType kType{.name = "twe",
                                     .title = "TWE",
                                     .border = Border::kFirstPair,
                                     .numbers = kNumbers,
                                     .grows_with_length = true};

  static double gap(const Parameters& given, const Point& point) {
    const auto [nu, lambda] = given.numbers;
    return point_distance(*point.metric, point.at, point.before, point.coordinates) + (nu + lambda);
  }

  static Ways definition(const Parameters& given, const Ways& before, const PointPair& pair) {
    const double distance_before =
        point_distance(*pair.a.metric, pair.a.before, pair.b.before, pair.a.coordinates);
    const double stiffness = 2 * given.numbers[0] * static_cast<double>(pair.offset);
    return {before.diagonal + ((pair.distance + distance_before) + stiffness),
            before.along_a + gap(given, pair.a), before.along_b + gap(given, pair.b)};
  }

  struct Only : Rule {
    static constexpr bool kReadsGaps = true;
    static constexpr bool kReadsNeighbours = true;
    TIMEWARP_RULE cell(const auto& c) {
      const auto match =
          (c.distance + c.distance_before) + (c.numbers[0] + c.numbers[0]) * c.offset;
      return min(min(c.diagonal + match, c.early + c.early_gap), c.late + c.late_gap);
    }
  };
  static auto with_rule(const Parameters& /*given*/, auto use) { return use(Only()); }

  static Properties properties(const Parameters& given) {
    return {.never_falls = true, .least_side_cost = given.numbers[0] + given.numbers[1]};
  }
  // Every TWE path is also a GED path with rho = nu + lambda, and no step costs more in GED.
  static Measure bounding(const Parameters& given) {
    return {Ged::kType, {{given.numbers[0] + given.numbers[1]}}};
  }
};

}  // namespace timewarp
