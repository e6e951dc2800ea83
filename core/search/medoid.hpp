#pragma once

#include <cstdint>
#include <span>

#include "core/base/series.hpp"

namespace timewarp {

// The index of the first member with the least total_distance under l1. There is at least one, and
// none is empty. It is quickest when their lengths ascend.
int64_t find_medoid(std::span<const Series> members, int64_t radius, Workspace& workspace);

}  // namespace timewarp
