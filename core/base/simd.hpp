#pragma once

#include <cstdint>
#include <vector>

namespace timewarp {

// From the narrowest to the widest. Results are the same bits on all of them. SSE4 is only a
// limit: it has no kernels of its own, and runs the scalar ones.
enum class InstructionSet { kScalar, kNeon, kSse4, kAvx2, kAvx512 };

const char* name(InstructionSet set);

// The one that the kernels run on now.
InstructionSet active_instruction_set();

// Keeps every kernel in the process to `widest` or narrower.
void limit_instruction_set(InstructionSet widest);

// Those that both this build and this CPU have. It lifts any limit.
std::vector<InstructionSet> usable_instruction_sets();

}  // namespace timewarp
