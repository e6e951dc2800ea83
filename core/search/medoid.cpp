#include "core/search/medoid.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/base/assert.hpp"
#include "core/bounds/inter_sequence.hpp"
#include "core/search/group_sweep.hpp"
#include "core/search/medoid_totals.hpp"

namespace timewarp {
namespace {

// Each member with a lower bound of its total. One bound of a pair serves both sides. A member's
// bounds are added in the order of its distances, and rounding is monotone, so their sum is a
// bound.
Buffer<MemberTotal> bound_totals(std::span<const Series> members, const Comparison& comparison,
                                 Workspace& workspace) {
  const int64_t count = std::ssize(members);
  Buffer<MemberTotal> totals(count, {}, workspace);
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
          InterSequenceSweep::batch_size(rising, [](const Series& each) { return each.length; }));
      const auto bounds = lanes.bound(batch, kInfinity, InterSequenceSweep::Precision::kFine);
      for (size_t lane = 0; lane < batch.size(); ++lane) {
        const double bound =
            bounds ? (*bounds)[lane] : distance(Grid(batch[lane], query, comparison), workspace);
        totals[member].sum += bound;
        totals[first++].sum += bound;
      }
      workspace.check_interrupts(16 * std::ssize(batch));
    }
    const double share = static_cast<double>(member + 1) / static_cast<double>(count);
    workspace.report_progress("finding the medoid", share * share);
  }
  return totals;
}

// Gives exact totals to the members whose bounds could win, the most promising first. It gives up
// if more than `most` are left after the first.
std::optional<int64_t> settle_totals(Buffer<MemberTotal> totals, int64_t most,
                                     std::span<const Series> members, PlainDtw dtw,
                                     Workspace& workspace) {
  sort_totals(totals.span(), workspace);
  MemberTotal best{kInfinity, 0};
  for (const MemberTotal& bound : totals.span()) {
    if (!(bound < best)) break;
    const double total = total_distance(members[bound.member], members, dtw, workspace);
    best = std::min(best, {total, bound.member});
    if (most < totals.size() && totals[most] < best) return std::nullopt;
    workspace.report_progress("finding the medoid", 1);
  }
  return best.member;
}

}  // namespace

// DTW has no triangle inequality, so every pair is looked at, but in narrow lanes. Only the few
// members whose bound could win get an exact total. If 16 bits leave too many, float4 has a turn.
int64_t find_medoid(std::span<const Series> members, int64_t radius, Workspace& workspace) {
  TIMEWARP_ASSERT(!members.empty());
  const PlainDtw dtw{MetricKind::kL1, radius};
  const int64_t count = std::ssize(members);
  if (Buffer<MemberTotal> rough = rough_totals(members, radius, workspace); rough.size() > 0) {
    if (const auto medoid = settle_totals(std::move(rough), count / 3, members, dtw, workspace))
      return *medoid;
  }
  return *settle_totals(bound_totals(members, dtw.comparison(), workspace), count, members, dtw,
                        workspace);
}

}  // namespace timewarp
