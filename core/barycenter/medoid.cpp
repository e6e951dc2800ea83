#include "core/barycenter/medoid.hpp"

#include <algorithm>
#include <optional>
#include <tuple>

#include "core/base/buffer.hpp"
#include "core/methods.hpp"

namespace timewarp {
namespace {

struct Candidate {
  int64_t member;
  // The sum of its distances to a few members.
  double estimate;
  // The sum of those of its distances that have been computed.
  double sum;
  // It has been compared with the candidates from this one on.
  int64_t compared_from;
};

// The most central first. The order decides how much is pruned, and otherwise only breaks ties.
Buffer<Candidate> rank_candidates(std::span<const Series> members, const Comparison& comparison,
                                  Workspace& workspace) {
  const int64_t count = std::ssize(members);
  const int64_t probes = std::min<int64_t>(count / 32, 16);
  Buffer<Candidate> candidates(count, workspace);
  for (int64_t k = 0; k < count; ++k) {
    candidates[k] = {k, 0, 0, count};
    for (int64_t probe = 0; probe < probes; ++probe) {
      const Series& other = members[(2 * probe + 1) * count / (2 * probes)];
      candidates[k].estimate += distance(Grid(members[k], other, comparison), workspace);
      workspace.spend(16);
    }
  }
  std::ranges::sort(candidates.span(), [&](const Candidate& left, const Candidate& right) {
    workspace.spend(2);
    return std::tie(left.estimate, left.member) < std::tie(right.estimate, right.member);
  });
  return candidates;
}

}  // namespace

// DTW has no triangle inequality, so a candidate is out only once its own sum passes the best. It
// meets the outlying members first, to get there soon, and each distance counts for both sides.
int64_t find_medoid(std::span<const Series> members, const Comparison& comparison,
                    Workspace& workspace) {
  const int64_t count = std::ssize(members);
  Buffer<Candidate> candidates = rank_candidates(members, comparison, workspace);
  int64_t medoid = 0;
  double least = kInfinity;
  for (int64_t k = 0; k < count; ++k) {
    Candidate& candidate = candidates[k];
    for (int64_t other = count - 1; other >= 0 && candidate.sum < least; --other) {
      workspace.spend(16);
      if (other == k || (other < k && candidates[other].compared_from <= k)) continue;
      const Grid grid(members[candidate.member], members[candidates[other].member], comparison);
      const std::optional<double> found = distance_within(grid, least - candidate.sum, workspace);
      candidate.sum += found.value_or(kInfinity);
      if (found && other > k) {
        candidates[other].sum += *found;
        candidate.compared_from = other;
      }
    }
    if (candidate.sum < least) {
      least = candidate.sum;
      medoid = candidate.member;
    }
    // The pairs that are left form a triangle.
    const double left = static_cast<double>(count - 1 - k) / static_cast<double>(count);
    workspace.report_progress("finding the medoid", 1 - left * left);
    workspace.spend(1);
  }
  return medoid;
}

}  // namespace timewarp
