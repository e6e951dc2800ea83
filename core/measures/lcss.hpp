#pragma once

#include "core/base/limits.hpp"
#include "core/measures/measure.hpp"

namespace timewarp {

// Longest Common Subsequence (Vlachos, Kollios and Gunopulos, 2002). Only points within epsilon may
// be matched, and a path's value is the number of points that it leaves out.
struct Lcss {
  static constexpr std::array<Parameter, 1> kNumbers{{
      {"epsilon", Parameter::Source::kArgument, Parameter::Unit::kThreshold},
  }};
  static constexpr MeasureType kType{"lcss", "LCSS", Border::kGaps, kNumbers};

  static double gap(const Parameters& /*given*/, const Point& /*point*/) { return 1; }

  static Ways definition(const Parameters& given, const Ways& before, const PointPair& pair) {
    return {pair.distance <= given.numbers[0] ? before.diagonal : kInfinity, before.along_a + 1,
            before.along_b + 1};
  }

  static double result(double left_out, int64_t n, int64_t m) {
    if (n == 0 || m == 0) return n == m ? 0 : 1;
    const double pairs = (static_cast<double>(n + m) - left_out) / 2;
    return 1 - pairs / static_cast<double>(std::min(n, m));
  }

  struct Only : Rule {
    static constexpr RowBound kRowBound = RowBound::kMisses;
    TIMEWARP_RULE cell(const auto& c) {
      return min(add_where_over(c.distance, c.numbers[0], c.diagonal, c.diagonal.infinity()),
                 min(c.early, c.late) + c.diagonal.constant(1));
    }
  };
  static auto with_rule(const Parameters& /*given*/, auto use) { return use(Only()); }

  static Properties properties(const Parameters& /*given*/) {
    return {.never_falls = true, .monotone = true, .bounds_rows = true, .counts = true};
  }
};

}  // namespace timewarp
