#include <array>
#include <climits>

#include "core/base/simd.hpp"
#include "extension/server/postgres.hpp"
#include "extension/server/settings.hpp"

extern "C" {
#include <miscadmin.h>
#include <utils/guc.h>
}

namespace timewarp::pg {
namespace {

constexpr int kDefaultMaxMemoryKb = 1024 * 1024;
constexpr int kLeastMaxMemoryKb = 64;
// The value of "auto". It must stay above every InstructionSet, including any added later.
constexpr int kAnyInstructionSet = 100;

int max_memory_kb = kDefaultMaxMemoryKb;
int progress_interval_ms = 0;
bool plan_nodes = true;
int widest_instruction_set = kAnyInstructionSet;

constexpr std::array<config_enum_entry, 7> kInstructionSets{{
    {"auto", kAnyInstructionSet, false},
    {"avx512", static_cast<int>(InstructionSet::kAvx512), false},
    {"avx2", static_cast<int>(InstructionSet::kAvx2), false},
    {"sse4", static_cast<int>(InstructionSet::kSse4), false},
    {"neon", static_cast<int>(InstructionSet::kNeon), false},
    {"scalar", static_cast<int>(InstructionSet::kScalar), false},
    {nullptr, 0, false},
}};

void assign_instruction_set(int widest, void* /*extra*/) {
  limit_instruction_set(static_cast<InstructionSet>(widest));
}

}  // namespace

void define_settings() {
  DefineCustomIntVariable("timewarp.max_memory", "Sets the most memory that one call may use.",
                          "The arguments themselves do not count.", &max_memory_kb,
                          kDefaultMaxMemoryKb, kLeastMaxMemoryKb, MAX_KILOBYTES, PGC_USERSET,
                          GUC_UNIT_KB, nullptr, nullptr, nullptr);
  DefineCustomIntVariable("timewarp.progress_interval",
                          "Sets the time between progress notices from a long call.",
                          "0 turns the notices off.", &progress_interval_ms, 0, 0, INT_MAX,
                          PGC_USERSET, GUC_UNIT_MS, nullptr, nullptr, nullptr);
  DefineCustomEnumVariable("timewarp.simd", "Sets the widest instruction set that may be used.",
                           "Results are the same on all of them.", &widest_instruction_set,
                           kAnyInstructionSet, kInstructionSets.data(), PGC_USERSET, 0, nullptr,
                           assign_instruction_set, nullptr);
  DefineCustomBoolVariable("timewarp.enable_nodes",
                           "Enables the planner's use of timewarp's own plan nodes.",
                           "Results are the same without them.", &plan_nodes, true, PGC_USERSET,
                           GUC_EXPLAIN, nullptr, nullptr, nullptr);
#if PG_VERSION_NUM >= 150000
  MarkGUCPrefixReserved("timewarp");
#else
  EmitWarningsOnPlaceholders("timewarp");
#endif
}

size_t max_memory() { return static_cast<size_t>(max_memory_kb) * 1024; }

size_t work_memory() { return static_cast<size_t>(work_mem) * 1024; }

bool nodes_are_enabled() { return plan_nodes; }

int progress_interval() { return progress_interval_ms; }

}  // namespace timewarp::pg
