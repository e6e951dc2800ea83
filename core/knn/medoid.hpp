#pragma once

#include <cstdint>
#include <span>

#include "core/base/series.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp {

// The sum, in order, of the distances from `center` to the members.
double total_distance(const Series& center, std::span<const Series> members,
                      const Comparison& comparison, Workspace& workspace);

// The index of the first member with the least total_distance. There is at least one, none is
// empty, and the comparison is symmetric and never negative. It is quickest when members of one
// length stand together.
int64_t find_medoid(std::span<const Series> members, const Comparison& comparison,
                    Workspace& workspace);

}  // namespace timewarp
