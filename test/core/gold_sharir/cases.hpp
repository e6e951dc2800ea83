#pragma once

#include <cstdint>
#include <stdexcept>
#include <string_view>

#include "core/base/counts.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {

// Any comparison that the paper covers. With `exact`, sums over small integers do not round.
inline OwnedComparison polyhedral_comparison(Inputs& inputs, int64_t coordinates,
                                             bool exact = false) {
  OwnedComparison made = inputs.comparison(coordinates, 0, exact);
  made.frechet = false;
  made.radius = kNoRadius;
  if (made.metric == MetricKind::kL2) made.metric = MetricKind::kLinf;
  if (made.metric == MetricKind::kSquaredEuclidean) made.metric = MetricKind::kL1;
  return made;
}

inline Case polyhedral_case(Inputs& inputs, int64_t n, int64_t m, int64_t coordinates,
                            Pattern pattern) {
  return {inputs.series(n, coordinates, pattern), inputs.series(m, coordinates, pattern),
          polyhedral_comparison(inputs, coordinates)};
}

inline int64_t count_of(const Counts& counts, std::string_view name) {
  for (const Counts::Entry& entry : counts.entries()) {
    if (entry.name == name) return entry.value;
  }
  throw std::out_of_range("no such count");
}

}  // namespace timewarp::test
