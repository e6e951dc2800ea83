#pragma once

#include "core/measures/measure.hpp"

namespace timewarp {

// The discrete Fréchet distance (Eiter and Mannila, 1994): the longest pair of the best coupling.
struct Frechet {
  static constexpr MeasureType kType{"frechet", "Frechet", Border::kFirstPair};

  static Ways definition(const Parameters& /*given*/, const Ways& before, const PointPair& pair) {
    const auto way = [&](double value) { return std::max(pair.distance, value); };
    return {way(before.diagonal), way(before.along_a), way(before.along_b)};
  }

  struct Only : Rule {
    static constexpr bool kFitsIntegers = true;
    static constexpr RowBound kRowBound = RowBound::kLargest;
    TIMEWARP_RULE cell(const auto& c) {
      return max(min(min(c.diagonal, c.early), c.late), c.distance);
    }
  };
  static auto with_rule(const Parameters& /*given*/, auto use) { return use(Only()); }

  // The value is a maximum and not a sum, so LB_Keogh does not hold.
  static Properties properties(const Parameters& /*given*/) {
    return {.never_falls = true, .monotone = true, .bounds_rows = true};
  }
};

}  // namespace timewarp
