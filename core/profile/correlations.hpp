#pragma once

#include "core/profile/neighbor_search.hpp"

// The classic matrix profile: with no warping, the distance of two z-normalised windows follows
// from their correlation. Along a diagonal of the matrix of pairs, each covariance follows from the
// one before in a few operations, as in SCAMP (Zimmerman and others, 2019). That is under a
// nanosecond a pair on any data, where the k-d tree is slow on noise.
//
// The running sums drift, so they only choose candidates, and exact distances decide among those.
namespace timewarp::profile {

bool suits_correlations(const Problem& problem);

// Completes every window that is not constant.
void complete_by_correlations(const WindowSet& windows, NeighborSearch& search,
                              Workspace& workspace);

}  // namespace timewarp::profile
