// What core/core.mk asks of the compiler, and the other tests take for granted.

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <array>
#include <vector>

#include "core/base/assert.hpp"
#include "core/base/simd.hpp"
#include "core/search/medoid.hpp"
#include "core/search/pairs.hpp"

// It is null unless ASan is linked in. The tests' own objects are the same in both builds.
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" [[gnu::weak]] void __asan_init();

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

// The tests' own objects have the flags of the normal build.
TEST(Build, TheNormalBuildDoesNotEvaluateAssertions) {
  int calls = 0;
  const auto holds = [&] { return ++calls > 0; };
  TIMEWARP_ASSERT(holds());
  EXPECT_EQ(calls, 0);
}

TEST(BuildDeathTest, TheSanitizerBuildChecksPreconditions) {
  if (__asan_init == nullptr) GTEST_SKIP() << "only the sanitizer build has assertions";
  Workspace workspace;
  EXPECT_DEATH(find_medoid({}, {}, workspace), "assertion failed: .*members.empty");
  // This is past the end of the span but within the array, where ASan sees nothing.
  const std::array<SeriesPair, 1> pairs{};
  EXPECT_DEATH(PairLanes(workspace).distances({pairs.data(), 0}, {}), "span.*Assertion");
}

}  // namespace
}  // namespace timewarp
