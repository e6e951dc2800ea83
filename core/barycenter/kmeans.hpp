#pragma once

#include "core/barycenter/clustering.hpp"
#include "core/barycenter/members.hpp"

// k-means under DTW with sqeuclidean, with barycenter averaging for the means.
namespace timewarp {

// The clusters of the bag's members, leaving out the empty ones. The largest comes first, and a
// member belongs to the first of the centers that are nearest to it.
Clusters kmeans(const Bag& bag);

}  // namespace timewarp
