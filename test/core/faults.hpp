#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/base/workspace.hpp"

namespace timewarp::test {

// Some work of the core, with its result flattened to numbers.
using Work = std::function<std::vector<double>(Workspace&)>;

// Runs the work once for each of its allocations, failing that one, and once for each of its checks
// for a cancel, cancelling there. Then it runs it with just the memory that it took, which must be
// enough, and under ever lower limits. Each time, the right error must come out, or under a limit
// the right result, and no memory may be left.
//
// The work runs as often as it spends, so keep it small, or check_interrupts in larger units
// than 1.
void expect_clean_faults(const Work& work, int64_t poll_interval = 1);

}  // namespace timewarp::test
