#pragma once

#include <cmath>
#include <cstdint>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "core/measures/grid.hpp"
#include "core/measures/registry.hpp"

// Seeded inputs for the property tests.
namespace timewarp::test {

struct OwnedSeries {
  std::vector<float> values;
  int64_t coordinates = 1;

  [[nodiscard]] Series view() const {
    return {values.data(), std::ssize(values) / coordinates, coordinates};
  }
};

inline Measure dtw_measure(double penalty = 0, double diagonal_weight = 1) {
  return {Dtw::kType, {{penalty, diagonal_weight}}};
}

inline Measure ged_measure(double rho, std::span<const double> gap_slope = {}) {
  return {Ged::kType, {{rho}, gap_slope}};
}

// A comparison that owns its vectors.
struct OwnedComparison {
  bool ged = false;
  double rho = 0;
  double penalty = 0;
  double diagonal_weight = 1;
  std::vector<double> gap_slope = {};
  MetricKind metric = MetricKind::kL1;
  std::vector<double> facets = {};
  int64_t facet_count = 0;
  int64_t radius = kNoRadius;
  // In place of DTW.
  bool frechet = false;
  // As if its measure declared no properties.
  bool promises_nothing = false;
  // In place of any of those three, with its arguments.
  const MeasureType* other = nullptr;
  Numbers<double> arguments = {};
  PathRules paths = {};
  bool normalize = false;

  [[nodiscard]] Comparison view() const {
    Measure measure = ged ? ged_measure(rho, gap_slope) : dtw_measure(penalty, diagonal_weight);
    if (frechet) measure = {Frechet::kType, {}};
    if (other != nullptr) measure = {*other, {arguments}};
    if (promises_nothing) measure.properties = {};
    return {measure, {metric, facets, facet_count}, radius, paths, normalize};
  }
};

struct Case {
  OwnedSeries a;
  OwnedSeries b;
  OwnedComparison comparison;

  [[nodiscard]] Grid grid() const { return {a.view(), b.view(), comparison.view()}; }
  [[nodiscard]] std::string describe() const {
    std::ostringstream text;
    text << comparison.view().measure.type().name << ' ' << a.view().length << " x "
         << b.view().length << " x " << a.coordinates << ' ' << name(comparison.metric)
         << " radius " << comparison.radius << " rho " << comparison.rho << " penalty "
         << comparison.penalty << " weight " << comparison.diagonal_weight << " slope "
         << comparison.gap_slope.size() << " arguments " << comparison.arguments[0] << ' '
         << comparison.arguments[1] << ' ' << name(comparison.paths.step_pattern) << " max_slope "
         << comparison.paths.max_slope << " normalize " << comparison.normalize << " at each end "
         << comparison.paths.normalizes_each_end << " relax";
    for (const int32_t points : comparison.paths.relax) text << ' ' << points;
    text << (comparison.promises_nothing ? " with no properties" : "");
    return text.str();
  }
};

enum class Pattern { kFewValues, kNoise, kWalk, kPlateaus, kPeriodic, kSpike, kMixedMagnitudes };

class Inputs {
 public:
  explicit Inputs(uint64_t seed) : engine_(seed) {}

  // Both ends count.
  int64_t integer(int64_t least, int64_t most) {
    return least + static_cast<int64_t>(engine_() % static_cast<uint64_t>(most - least + 1));
  }
  double real(double least, double most) {
    return least + (most - least) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
  }
  bool one_in(int64_t n) { return integer(1, n) == 1; }
  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[integer(0, std::ssize(choices) - 1)];
  }

  Pattern pattern() { return static_cast<Pattern>(integer(0, 6)); }

  OwnedSeries series(int64_t length, int64_t coordinates, Pattern pattern) {
    OwnedSeries series{std::vector<float>(length * coordinates), coordinates};
    const int64_t spike = integer(0, length);
    for (int64_t c = 0; c < coordinates; ++c) {
      double value = 0;
      for (int64_t i = 0; i < length; ++i) {
        value = next_value(pattern, value, i, spike);
        series.values[i * coordinates + c] = static_cast<float>(value);
      }
    }
    return series;
  }

  // Any measure, metric, radius and options. With `exact`, every parameter is a multiple of 1/4
  // and no root is taken, so sums over small integers do not round.
  OwnedComparison comparison(int64_t coordinates, int64_t largest_radius, bool exact = false) {
    const auto number = [&](double least, double most) {
      const double value = real(least, most);
      return exact || one_in(2) ? std::round(value * 4) / 4 : value;
    };
    OwnedComparison made{.ged = one_in(2)};
    if (made.ged) {
      made.rho = number(one_in(4) ? -2 : 0, 3);
      const bool sloped = one_in(3);
      for (int64_t c = 0; sloped && c < coordinates; ++c) made.gap_slope.push_back(number(-1, 1));
    } else if (one_in(4)) {
      made.frechet = true;
    } else {
      if (one_in(3)) made.penalty = number(0, 2);
      if (one_in(3)) made.diagonal_weight = number(0, 2.5);
    }
    made.metric = static_cast<MetricKind>(integer(0, 4));
    if (exact && made.metric == MetricKind::kL2) made.metric = MetricKind::kL1;
    if (made.metric == MetricKind::kPolyhedral) {
      made.facet_count = coordinates + integer(0, 2);
      // A triangle with a non-zero diagonal spans the space.
      for (int64_t f = 0; f < made.facet_count; ++f) {
        for (int64_t c = 0; c < coordinates; ++c) {
          made.facets.push_back(c == f ? number(0.5, 2) : number(-2, 2) * (c < f ? 1 : 0));
        }
      }
    }
    if (!one_in(3)) made.radius = integer(0, one_in(3) ? 3 : largest_radius);
    return made;
  }

  // The same, or with any other measure and with the options for paths.
  OwnedComparison any_comparison(int64_t coordinates, int64_t largest_radius, bool exact = false) {
    OwnedComparison made = comparison(coordinates, largest_radius, exact);
    if (!exact && made.facet_count == 0 && one_in(10)) made.metric = MetricKind::kCosine;
    if (one_in(3)) choose_other_measure(made, coordinates, exact);
    const Measure measure = made.view().measure;
    const MeasureType& type = measure.type();
    made.normalize = type.grows_with_length && one_in(4);
    if (type.takes_step_patterns && one_in(3)) {
      made.paths.step_pattern = static_cast<StepPattern>(integer(1, 4));
      made.diagonal_weight = diagonal_weight_of(made.paths.step_pattern);
    }
    if (type.takes_step_patterns && one_in(3)) {
      for (int32_t& points : made.paths.relax) points = pick({0, 0, 1, 2, 9, INT32_MAX});
      if (one_in(4)) {
        made.paths.relax[0] = made.paths.relax[2] = 0;
        made.normalize = true;
        normalize_by_matched_points(type, made.paths);
      }
    } else if (one_in(5)) {
      made.paths.max_slope = pick({1.0, 1.1, 1.5, 2.0, 2.37, 1e100});
    }
    return made;
  }

  Case any_pair(int64_t n, int64_t m, int64_t coordinates) {
    Case made = pair(n, m, coordinates);
    made.comparison = any_comparison(coordinates, std::max(n, m));
    return made;
  }

  Case pair(int64_t n, int64_t m, int64_t coordinates) {
    const Pattern both = pattern();
    return {series(n, coordinates, both), series(m, coordinates, both),
            comparison(coordinates, std::max(n, m))};
  }

 private:
  void choose_other_measure(OwnedComparison& made, int64_t coordinates, bool exact) {
    made = {.metric = made.metric,
            .facets = made.facets,
            .facet_count = made.facet_count,
            .radius = made.radius};
    made.other = pick({&Erp::kType, &Edr::kType, &Lcss::kType, &Twe::kType,
                       coordinates == 1 ? &Msm::kType : &Erp::kType});
    if (made.other->needs_univariate) made = {.radius = made.radius, .other = made.other};
    for (size_t k = 0; k < made.other->numbers.size(); ++k) {
      const double value = real(made.other->numbers[k].may_be_negative ? -2 : 0, 2);
      made.arguments.at(k) = exact || one_in(2) ? std::round(value * 2) / 2 : value;
    }
  }

  double next_value(Pattern pattern, double before, int64_t index, int64_t spike) {
    switch (pattern) {
      case Pattern::kFewValues:
        return static_cast<double>(integer(0, 3));
      case Pattern::kNoise:
        return real(-2, 2);
      case Pattern::kWalk:
        return before + real(-1, 1);
      case Pattern::kPlateaus:
        return one_in(12) ? static_cast<double>(integer(-3, 3)) : before;
      case Pattern::kPeriodic:
        return static_cast<double>((index + spike) % 7);
      case Pattern::kSpike:
        return index == spike ? 1000 : 0;
      case Pattern::kMixedMagnitudes:
        break;
    }
    const double fraction = real(-1, 1);
    return std::ldexp(fraction, static_cast<int>(integer(-149, 127)));
  }

  std::mt19937_64 engine_;
};

}  // namespace timewarp::test
