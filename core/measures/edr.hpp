#pragma once

#include "core/measures/measure.hpp"

namespace timewarp {

// Edit Distance on Real sequences (Chen, Özsu and Oria, 2005): the fewest edits, where points
// within epsilon count as equal.
struct Edr {
  static constexpr std::array<Parameter, 1> kNumbers{{
      {"epsilon", Parameter::Source::kArgument, Parameter::Unit::kThreshold},
  }};
  static constexpr MeasureType kType{.name = "edr",
                                     .title = "EDR",
                                     .border = Border::kGaps,
                                     .numbers = kNumbers,
                                     .grows_with_length = true};

  static double gap(const Parameters& /*given*/, const Point& /*point*/) { return 1; }

  static Ways definition(const Parameters& given, const Ways& before, const PointPair& pair) {
    const double edit = pair.distance <= given.numbers[0] ? 0 : 1;
    return {before.diagonal + (std::isinf(pair.distance) ? pair.distance : edit),
            before.along_a + 1, before.along_b + 1};
  }

  struct Only : Rule {
    static constexpr RowBound kRowBound = RowBound::kMisses;
    TIMEWARP_RULE cell(const auto& c) {
      const auto one = c.diagonal.constant(1);
      const auto paired = add_where_over(c.distance, c.numbers[0], c.diagonal, one);
      return min(unless_barred(c.distance, paired), min(c.early, c.late) + one);
    }
  };
  static auto with_rule(const Parameters& /*given*/, auto use) { return use(Only()); }

  static Properties properties(const Parameters& /*given*/) {
    return {.never_falls = true, .monotone = true, .bounds_rows = true, .counts = true};
  }
};

}  // namespace timewarp
