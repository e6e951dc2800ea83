#include "core/knn/medoid.hpp"

#include <algorithm>
#include <tuple>

#include "core/bounds/lane_sweep.hpp"
#include "core/exact/methods.hpp"

namespace timewarp {
namespace {

struct Total {
  double sum;
  int64_t member;

  bool operator<(const Total& other) const {
    return std::tie(sum, member) < std::tie(other.sum, other.member);
  }
};

// Each member with a lower bound of its total. One bound of a pair serves both sides.
Buffer<Total> bound_totals(std::span<const Series> members, const Comparison& comparison,
                           Workspace& workspace) {
  const int64_t count = std::ssize(members);
  Buffer<Total> totals(count, {}, workspace);
  for (int64_t member = 0; member < count; ++member) {
    totals[member].member = member;
    const Series& query = members[member];
    LaneFilter lanes(query, comparison, workspace);
    for (int64_t first = 0; first < member;) {
      // A batch's lengths ascend.
      const std::span<const Series> next = members.subspan(first, std::min(kBatch, member - first));
      const std::span<const Series> rising(next.begin(),
                                           std::ranges::is_sorted_until(next, {}, &Series::length));
      const auto batch = rising.first(
          LaneSweep::batch_size(rising, [](const Series& each) { return each.length; }));
      const auto bounds = lanes.bound(batch, kInfinity, LaneSweep::Precision::kFine);
      for (size_t lane = 0; lane < batch.size(); ++lane) {
        const double bound =
            bounds ? (*bounds)[lane] : distance(Grid(batch[lane], query, comparison), workspace);
        totals[member].sum += bound;
        totals[first++].sum += bound;
      }
      workspace.spend(16 * std::ssize(batch));
    }
    const double share = static_cast<double>(member + 1) / static_cast<double>(count);
    workspace.report_progress("finding the medoid", share * share);
  }
  return totals;
}

}  // namespace

double total_distance(const Series& center, std::span<const Series> members,
                      const Comparison& comparison, Workspace& workspace) {
  double total = 0;
  for (const Series& member : members) {
    total += distance(Grid(center, member, comparison), workspace);
    workspace.spend(16);
  }
  return total;
}

// DTW has no triangle inequality, so every pair is looked at, but mostly by the float4 lanes. Only
// the few members whose bound could win get an exact total. A member's bounds are added in the
// order of its distances, and rounding is monotone, so their sum stays a bound.
int64_t find_medoid(std::span<const Series> members, const Comparison& comparison,
                    Workspace& workspace) {
  Buffer<Total> totals = bound_totals(members, comparison, workspace);
  std::ranges::sort(totals.span(), [&](const Total& left, const Total& right) {
    workspace.spend(2);
    return left < right;
  });
  Total best{kInfinity, 0};
  for (const Total& bound : totals.span()) {
    if (!(bound < best)) break;
    const double total = total_distance(members[bound.member], members, comparison, workspace);
    best = std::min(best, {total, bound.member});
  }
  return best.member;
}

}  // namespace timewarp
