#include "core/base/simd.hpp"

#include <array>

#include "core/base/each_target.hpp"

namespace timewarp::HWY_NAMESPACE {
int64_t dispatched_target() { return HWY_TARGET; }
}  // namespace timewarp::HWY_NAMESPACE

#if HWY_ONCE
namespace timewarp {
namespace {

HWY_EXPORT(dispatched_target);

struct NamedSet {
  InstructionSet set;
  const char* name;
  int64_t highway_bits;
};

constexpr std::array<NamedSet, 5> kTargets{{
    {InstructionSet::kScalar, "scalar", HWY_SCALAR},
    {InstructionSet::kNeon, "neon", HWY_BASELINE_NEON},
    {InstructionSet::kSse4, "sse4", 0},
    {InstructionSet::kAvx2, "avx2", HWY_AVX2},
    {InstructionSet::kAvx512, "avx512", HWY_AVX3},
}};

}  // namespace

const char* name(InstructionSet set) { return kTargets.at(static_cast<size_t>(set)).name; }

InstructionSet active_instruction_set() {
  const int64_t active = HWY_DYNAMIC_DISPATCH(dispatched_target)();
  for (const NamedSet& target : kTargets) {
    if ((target.highway_bits & active) != 0) return target.set;
  }
  return InstructionSet::kScalar;
}

void limit_instruction_set(InstructionSet widest) {
  int64_t allowed = HWY_STATIC_TARGET;
  for (const NamedSet& target : kTargets) {
    if (target.set <= widest) allowed |= target.highway_bits;
  }
  hwy::DisableTargets(~allowed);
}

std::vector<InstructionSet> usable_instruction_sets() {
  std::vector<InstructionSet> sets;
  for (const NamedSet& target : kTargets) {
    limit_instruction_set(target.set);
    if (active_instruction_set() == target.set) sets.push_back(target.set);
  }
  return sets;
}

}  // namespace timewarp
#endif
