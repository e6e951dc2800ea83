#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "core/measures/alignment.hpp"
#include "test/core/gold_sharir/rational.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {

// The textbook recurrence in exact rationals, from the manual's definitions. It shares no code with
// the core.
class Oracle {
 public:
  explicit Oracle(const Case& input)
      : input_(input),
        how_(input.comparison),
        n_(input.a.view().length),
        m_(input.b.view().length) {}

  [[nodiscard]] Rational optimum() const {
    std::vector<std::optional<Rational>> before;
    std::vector<std::optional<Rational>> row;
    for (int64_t i = 0; i <= n_; ++i) {
      before = std::exchange(row, std::vector<std::optional<Rational>>(m_ + 1));
      if (i == 0) row[0] = Rational();
      for (int64_t j = how_.ged || i == 0 ? 0 : 1; j <= m_ && (how_.ged || i > 0); ++j) {
        const Rational d = i > 0 && j > 0 ? distance(i, j) : Rational();
        const auto offer = [&](const std::optional<Rational>& from, bool in_a, bool in_b) {
          if (!from) return;
          const Rational total = *from + step_cost(i, j, in_a, in_b, d);
          if (!row[j] || total < *row[j]) row[j] = total;
        };
        if (i > 0 && j > 0) offer(before[j - 1], true, true);
        if (i > 0) offer(before[j], true, false);
        if (j > 0) offer(row[j - 1], false, true);
      }
    }
    return row[m_].value_or(Rational());
  }

  // Checks that the steps are a coupling or a matching with their own costs, and adds those up.
  [[nodiscard]] Rational cost_of(std::span<const Step> steps) const {
    Rational total;
    int64_t i = 0;
    int64_t j = 0;
    for (const Step& step : steps) {
      const bool in_a = step.i == i + 1;
      const bool in_b = step.j == j + 1;
      const bool valid = (in_a || step.i == (how_.ged ? 0 : i)) && step.i <= n_ &&
                         (in_b || step.j == (how_.ged ? 0 : j)) && step.j <= m_ && (in_a || in_b) &&
                         (how_.ged || (step.i > 0 && step.j > 0));
      if (!valid) {
        ADD_FAILURE() << "no step leads from " << i << ',' << j << " to " << step.i << ','
                      << step.j;
        return total;
      }
      i += in_a ? 1 : 0;
      j += in_b ? 1 : 0;
      const Rational cost =
          step_cost(i, j, in_a, in_b, i > 0 && j > 0 ? distance(i, j) : Rational());
      EXPECT_TRUE(cost.rounds_to(step.cost)) << "at " << i << ',' << j;
      total = total + cost;
    }
    EXPECT_TRUE(i == n_ && j == m_) << "the steps end at " << i << ',' << j;
    return total;
  }

 private:
  [[nodiscard]] Rational distance(int64_t i, int64_t j) const {
    const int64_t size = input_.a.coordinates;
    const auto difference = [&](int64_t c) {
      return Rational(input_.a.values[(i - 1) * size + c]) -
             Rational(input_.b.values[(j - 1) * size + c]);
    };
    Rational total;
    for (int64_t f = 0; f < how_.facet_count; ++f) {
      Rational dot;
      for (int64_t c = 0; c < size; ++c) {
        dot = dot + Rational(how_.facets[f * size + c]) * difference(c);
      }
      total = std::max(total, dot.magnitude());
    }
    for (int64_t c = 0; c < size && how_.facet_count == 0; ++c) {
      const Rational apart = difference(c).magnitude();
      total = how_.metric == MetricKind::kL1 ? total + apart : std::max(total, apart);
    }
    return total;
  }

  [[nodiscard]] Rational step_cost(int64_t i, int64_t j, bool in_a, bool in_b,
                                   const Rational& d) const {
    if (!how_.ged) {
      if (i == 1 && j == 1) return d;
      return in_a && in_b ? Rational(how_.diagonal_weight) * d : d + Rational(how_.penalty);
    }
    if (in_a && in_b) return d;
    const float* point = in_a ? input_.a.view().point(i - 1) : input_.b.view().point(j - 1);
    Rational gap(how_.rho);
    for (const double weight : how_.gap_slope) gap = gap + Rational(weight) * Rational(*point++);
    return gap;
  }

  const Case& input_;
  const OwnedComparison& how_;
  int64_t n_;
  int64_t m_;
};

}  // namespace timewarp::test
