#pragma once

#include <cstdint>
#include <span>

#include "core/base/buffer.hpp"
#include "core/base/series.hpp"

// One round of DTW barycenter averaging: all members are aligned with the center, and each of its
// values moves to the middle of those paired with it. Needs at least one member, and none empty.
namespace timewarp {

struct Round {
  // The sum, in order, of the members' distances from the center that was given.
  double total;
  Buffer<float> next_center;
};

// Aligns under sqeuclidean, for which the mean is best.
Round move_to_means(const Series& center, std::span<const Series> members, int64_t radius,
                    Workspace& workspace);

// Aligns under l1, for which the median is best. A value moves toward it only as far as that also
// brings it nearer to the mean.
Round move_toward_medians(const Series& center, std::span<const Series> members, int64_t radius,
                          Workspace& workspace);

// Copies a series, to serve as a first center.
Buffer<float> copy_values(const Series& series, Workspace& workspace);

}  // namespace timewarp
