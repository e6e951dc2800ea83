#pragma once

#include <gtest/gtest.h>

#include "core/exact/methods.hpp"
#include "core/exact/textbook.hpp"
#include "test/core/gold_sharir/cases.hpp"

// What the other methods say of a case.
namespace timewarp::test {

inline double reference(const Case& input) {
  Workspace workspace;
  return textbook::distance(input.grid(), workspace);
}

// Checks the distance too, for inputs whose sums do not round.
inline Counts counts_of(const Case& input, Method method = {MethodKind::kGoldSharir},
                        size_t limit = Workspace::kNoLimit) {
  Workspace workspace(std::pmr::new_delete_resource(), limit);
  Counts counts;
  const double found = distance(input.grid(), method, workspace, counts);
  Workspace unlimited;
  Counts unused;
  EXPECT_EQ(found, distance(input.grid(), {MethodKind::kWavefront}, unlimited, unused));
  return counts;
}

}  // namespace timewarp::test
