#pragma once

#include <cstdint>
#include <span>

#include "core/base/series.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp {

// The index of a member with the least sum of distances to all members. There is at least one, none
// is empty, and the comparison is symmetric, never negative, and 0 between equals.
int64_t find_medoid(std::span<const Series> members, const Comparison& comparison,
                    Workspace& workspace);

}  // namespace timewarp
