// What core/core.mk asks of the compiler, and the other tests take for granted.

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <vector>

#include "core/base/simd.hpp"

namespace timewarp {
namespace {

TEST(Build, CompilesOnlyTheTargetsThatAreUsed) {
#ifdef __x86_64__
  EXPECT_EQ(HWY_TARGETS, HWY_SCALAR | HWY_AVX2 | HWY_AVX3);
#else
  EXPECT_EQ(HWY_TARGETS, HWY_STATIC_TARGET);
#endif
}

// The tests of the kernels run on this list, and would pass if it had lost a set.
TEST(Build, UsesEachInstructionSetThatTheCpuHas) {
#if defined(__x86_64__)
  std::vector expected{InstructionSet::kScalar};
  if (__builtin_cpu_supports("avx2")) expected.push_back(InstructionSet::kAvx2);
  if (__builtin_cpu_supports("avx512vl")) expected.push_back(InstructionSet::kAvx512);
#elif defined(__aarch64__)
  const std::vector expected{InstructionSet::kNeon};
#else
  const std::vector expected{InstructionSet::kScalar};
#endif
  EXPECT_EQ(usable_instruction_sets(), expected);
}

}  // namespace
}  // namespace timewarp
