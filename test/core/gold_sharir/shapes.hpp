#pragma once

#include <algorithm>
#include <cstdint>

#include "test/core/inputs.hpp"

// Series in which boxes can grow. Their values are small integers.
namespace timewarp::test {

enum class Shape { kSteps, kWalk, kTrend, kTies, kMixture };

inline OwnedSeries steps(Inputs& inputs, int64_t length, int64_t mean_run,
                         int64_t coordinates = 1) {
  OwnedSeries made{{}, coordinates};
  for (int64_t k = 0; k < length * coordinates; ++k) {
    const bool changes = k < coordinates || inputs.one_in(mean_run * coordinates);
    made.values.push_back(changes ? static_cast<float>(inputs.integer(0, 7))
                                  : made.values[k - coordinates]);
  }
  return made;
}

// Each step is between the two, and both count.
inline OwnedSeries walk(Inputs& inputs, int64_t length, int64_t least, int64_t most) {
  OwnedSeries made;
  int64_t value = inputs.integer(-10, 10);
  while (std::ssize(made.values) < length) {
    made.values.push_back(static_cast<float>(value += inputs.integer(least, most)));
  }
  return made;
}

inline OwnedSeries shaped(Inputs& inputs, int64_t length, Shape shape) {
  switch (shape) {
    case Shape::kSteps:
      return steps(inputs, length, 1 + length / inputs.integer(2, 8));
    case Shape::kWalk:
      return walk(inputs, length, -3, 3);
    case Shape::kTrend:
      return inputs.one_in(2) ? walk(inputs, length, -1, 3) : walk(inputs, length, -2, 0);
    case Shape::kTies:
      return walk(inputs, length, -1, 1);
    case Shape::kMixture:
      break;
  }
  OwnedSeries made;
  while (std::ssize(made.values) < length) {
    const int64_t count = inputs.integer(1, length - std::ssize(made.values));
    const OwnedSeries part = inputs.one_in(3)
                                 ? inputs.series(count, 1, Pattern::kFewValues)
                                 : shaped(inputs, count, static_cast<Shape>(inputs.integer(0, 3)));
    made.values.insert(made.values.end(), part.values.begin(), part.values.end());
  }
  return made;
}

inline Case apart(Inputs& inputs, int64_t n, int64_t m, const OwnedComparison& how = {}) {
  Case input{inputs.series(n, 1, Pattern::kPeriodic), inputs.series(m, 1, Pattern::kPeriodic), how};
  for (float& value : input.b.values) value += 100;
  return input;
}

}  // namespace timewarp::test
