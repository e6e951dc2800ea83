#pragma once

#include <cstdint>
#include <vector>

namespace timewarp {

// From the narrowest to the widest. All give bit-identical results. SSE4 is only an argument for
// limit_instruction_set: it has no kernels of its own, and runs the scalar ones.
enum class InstructionSet { kScalar, kNeon, kSse4, kAvx2, kAvx512 };

const char* name(InstructionSet set);

// The one that the kernels run on now.
InstructionSet active_instruction_set();

// Keeps every kernel in the process to `widest` or narrower.
void limit_instruction_set(InstructionSet widest);

// The sets that both this build and this CPU support. As a side effect, it lifts any limit.
std::vector<InstructionSet> usable_instruction_sets();

}  // namespace timewarp
