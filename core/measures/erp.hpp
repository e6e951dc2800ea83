#pragma once

#include "core/measures/ged.hpp"

namespace timewarp {

// Edit distance with Real Penalty (Chen and Ng, 2004): GED, where leaving a point out costs its
// distance to the point that has `gap` in every coordinate.
struct Erp {
  static constexpr std::array<Parameter, 1> kNumbers{{
      {"gap", Parameter::Source::kArgument, Parameter::Unit::kCoordinate, 0, true},
  }};
  static constexpr MeasureType kType{.name = "erp",
                                     .title = "ERP",
                                     .border = Border::kGaps,
                                     .numbers = kNumbers,
                                     .grows_with_length = true};

  static double gap(const Parameters& given, const Point& point) {
    return distance_to_uniform(*point.metric, point.at, given.numbers[0], point.coordinates);
  }

  static Ways definition(const Parameters& given, const Ways& before, const PointPair& pair) {
    return {before.diagonal + pair.distance, before.along_a + gap(given, pair.a),
            before.along_b + gap(given, pair.b)};
  }

  static auto with_rule(const Parameters& /*given*/, auto use) { return use(Ged::Varying()); }

  static Properties properties(const Parameters& given) {
    return {
        .never_falls = true, .monotone = true, .bounds_rows = true, .gap_point = given.numbers[0]};
  }
};

}  // namespace timewarp
