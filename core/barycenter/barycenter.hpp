#pragma once

// core/barycenter: DTW barycenter averaging (Petitjean, Ketterlin and Gancarski, 2011). It may
// include core/base, core/measures, core/search and core/aggregate.

#include "core/barycenter/members.hpp"

namespace timewarp {

// The values of the average of the buffer's members, leaving out the empty ones. It starts from the
// medoid under l1 and has its length. Its sum of distances to the members is at most the medoid's,
// both under l1 and under sqeuclidean.
Buffer<float> barycenter(const RowBuffer& buffer);

}  // namespace timewarp
