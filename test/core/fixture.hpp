#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#include "core/base/simd.hpp"
#include "core/exact/textbook.hpp"
#include "core/measures/alignment.hpp"
#include "core/query/query.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {

// A test that runs on each instruction set, with inputs of its own.
class OnEachInstructionSet : public testing::TestWithParam<InstructionSet> {
 protected:
  void SetUp() override {
    limit_instruction_set(GetParam());
    ASSERT_EQ(active_instruction_set(), GetParam());
  }
  void TearDown() override { limit_instruction_set(InstructionSet::kAvx512); }

  double reference(const Grid& grid) {
    const bool empty = grid.a().empty() || grid.b().empty();
    return grid.result(empty ? forced_distance(grid, workspace_)
                             : textbook::distance(grid, workspace_));
  }

  // Now and then scaled to where float4 sums overflow or underflow.
  float scale() { return inputs_.pick({1.0F, 1.0F, 1.0F, 1.0F, 1e-44F, 3e-23F, 1e19F, 1e38F}); }

  OwnedSeries series(int64_t length, int64_t coordinates, Pattern pattern, float scale) {
    constexpr float kLargest = std::numeric_limits<float>::max();
    OwnedSeries made = inputs_.series(length, coordinates, pattern);
    for (float& value : made.values) value = std::clamp(value * scale, -kLargest, kLargest);
    return made;
  }

  // Now and then with costs far from those of the points.
  OwnedComparison comparison(int64_t coordinates, int64_t largest_radius) {
    OwnedComparison made = inputs_.any_comparison(coordinates, largest_radius);
    made.promises_nothing = inputs_.one_in(10);
    if (inputs_.one_in(6)) {
      const double factor = inputs_.pick({1e-320, 1e-45, 1e38, 1e99});
      made.rho *= inputs_.one_in(2) ? factor : 1e305;
      made.penalty *= factor;
      for (double& argument : made.arguments) argument *= factor;
      if (inputs_.one_in(2) && made.paths.step_pattern == StepPattern::kSymmetric1)
        made.diagonal_weight *= factor;
    }
    return made;
  }

  Inputs inputs_{static_cast<uint64_t>(GetParam()) + 400};
  Workspace workspace_;
};

inline std::string encoded(const Query& query) {
  Workspace workspace;
  std::string bytes(encoded_size(query), '\0');
  encode(query, bytes.data(), workspace);
  return bytes;
}

inline auto on_each_instruction_set() { return testing::ValuesIn(usable_instruction_sets()); }

inline std::string instruction_set_name(const testing::TestParamInfo<InstructionSet>& info) {
  return name(info.param);
}

}  // namespace timewarp::test
