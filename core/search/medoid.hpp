#pragma once

#include <cstdint>
#include <span>

#include "core/measures/comparison.hpp"

namespace timewarp {

// The index of the first member with the least total_distance to all members. There must be at
// least one, and the comparison must be symmetric.
int64_t find_medoid(std::span<const Series> members, const Comparison& comparison,
                    Workspace& workspace);

}  // namespace timewarp
