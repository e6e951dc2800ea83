#pragma once

// core/cluster: k-means under DTW with sqeuclidean, with barycenter averaging for the means, and
// the methods of labelling.hpp, which take any measure. It may
// include core/base, core/measures, core/search and core/barycenter.

#include "core/barycenter/members.hpp"
#include "core/cluster/clustering.hpp"

namespace timewarp {

// The clusters of the buffer's members, leaving out the empty ones. The largest comes first, and a
// member belongs to the first of the centers that are nearest to it.
Clusters kmeans(const RowBuffer& buffer);

}  // namespace timewarp
