#include "core/barycenter/medoid.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "core/base/buffer.hpp"
#include "core/methods.hpp"
#include "core/search/lanes.hpp"

namespace timewarp {
namespace {

// For fewer members of one length, exact sweeps are quicker than one sweep of the lanes.
constexpr int64_t kFewestForLanes = 4;

struct Candidate {
  double total;
  int64_t member;

  bool operator<(const Candidate& other) const {
    return std::tie(total, member) < std::tie(other.total, other.member);
  }
};

// Calls `note(k, bound)` with a close lower bound of each member's distance to the query. The
// members have one length.
template <class Note>
void bound_distances(const Query& query, std::span<const Series> members, Workspace& workspace,
                     Note note) {
  const int64_t count = std::ssize(members);
  const int64_t length = members.front().length;
  if (count < kFewestForLanes || !LaneFilter::takes(query, length) ||
      LaneFilter::bytes_needed(query, length) +
              Envelope::bytes_needed(query.series, length, query.comparison.radius) >
          workspace.available_bytes()) {
    for (int64_t k = 0; k < count; ++k) {
      note(k, distance(query.grid(members[k]), workspace));
      workspace.spend(16);
    }
    return;
  }
  Envelope envelope(workspace);
  envelope.cover(query.series, length, query.comparison, workspace);
  LaneFilter filter(query, envelope, length, workspace);
  std::array<const float*, LaneFilter::kBatch> batch{};
  std::array<double, LaneFilter::kBatch> bounds{};
  for (int64_t first = 0; first < count; first += LaneFilter::kBatch) {
    const int64_t size = std::min(LaneFilter::kBatch, count - first);
    for (int64_t k = 0; k < size; ++k) batch.at(k) = members[first + k].values;
    filter.bound(std::span(batch).first(size), kInfinity, bounds.data());
    for (int64_t k = 0; k < size; ++k) note(first + k, bounds.at(k));
    workspace.spend(16 * size);
  }
}

// Each member with a lower bound of its total. One bound of a pair serves both sides.
Buffer<Candidate> bound_totals(std::span<const Series> members, const Comparison& comparison,
                               Workspace& workspace) {
  const int64_t count = std::ssize(members);
  Buffer<Candidate> candidates(count, {}, workspace);
  for (int64_t member = 0; member < count; ++member) {
    candidates[member].member = member;
    for (int64_t first = 0, end = 0; first < member; first = end) {
      while (end < member && members[end].length == members[first].length) ++end;
      bound_distances({members[member], comparison}, members.subspan(first, end - first), workspace,
                      [&](int64_t k, double bound) {
                        candidates[member].total += bound;
                        candidates[first + k].total += bound;
                      });
    }
    const double share = static_cast<double>(member + 1) / static_cast<double>(count);
    workspace.report_progress("finding the medoid", share * share);
  }
  return candidates;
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
  Buffer<Candidate> candidates = bound_totals(members, comparison, workspace);
  std::ranges::sort(candidates.span(), [&](const Candidate& left, const Candidate& right) {
    workspace.spend(2);
    return left < right;
  });
  Candidate best{kInfinity, 0};
  for (const Candidate& bound : candidates.span()) {
    if (!(bound < best)) break;
    const double total = total_distance(members[bound.member], members, comparison, workspace);
    best = std::min(best, {total, bound.member});
  }
  return best.member;
}

}  // namespace timewarp
