#include "core/profile/neighbor_search.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/profile/rough_keogh.hpp"

namespace timewarp::profile {
namespace {

// The cascade sorts this many candidates into batches of similar bounds.
constexpr int64_t kMostCandidates = 4 * kBatch;

int64_t candidate_room(const WindowSet& windows, const Workspace& workspace) {
  const size_t fit = workspace.available_bytes() / 16 / (windows.value_count() * sizeof(float));
  return std::clamp<int64_t>(std::min<int64_t>(static_cast<int64_t>(fit), windows.count()), 1,
                             kMostCandidates);
}

}  // namespace

NeighborSearch::NeighborSearch(const WindowSet& windows, const Comparison& comparison,
                               Workspace& workspace)
    : windows_(windows),
      comparison_(comparison),
      workspace_(workspace),
      groups_(windows, workspace),
      means_(windows.options().length, windows.series().coordinates, comparison),
      bounds_(windows, comparison_, workspace),
      leaves_done_(windows.count(), 0, workspace),
      query_({}, workspace),
      ranked_(windows, workspace),
      candidates_(candidate_room(windows, workspace), workspace) {
  room_ = Buffer<float>((1 + candidates_.size()) * windows.value_count(), workspace);
}

const KdTree& NeighborSearch::tree() {
  if (tree_) return *tree_;
  Buffer<KdTree::Item> items(KdTree::room_for(groups_.count()), workspace_);
  for (int32_t group = 0; group < groups_.count(); ++group) {
    const int32_t first = groups_.members(group).front();
    const Series values = windows_.values(first, room_.data());
    items[group] = {means_.of(values.values), first};
    workspace_.check_interrupts(values.value_count());
    workspace_.report_progress("summarising windows", share_of(group, groups_.count()));
  }
  return tree_.emplace(std::move(items), groups_.count(), windows_.options().past_only != 0,
                       workspace_);
}

void NeighborSearch::refine(int64_t window, double level) {
  if (is_complete(window) || !windows_.has_room_for_neighbors(window)) return set_complete(window);
  const bool is_ranked = windows_.options().rank > 1;
  const Partner before = bounds_[window];
  const int64_t done = leaves_done_[window];
  // A scan that is resumed must go some way, or two windows of nearly one bound would take turns a
  // leaf at a time. A higher rank keeps no candidates between turns, and so starts again.
  leaves_done_[window] = static_cast<int32_t>(
      is_ranked ? scan(window, 0, 2 * done, level) : scan(window, done, done + done / 4, level));
  if (is_ranked && is_complete(window)) bounds_[window] = ranked_.nth(window);
  const Partner now = bounds_[window];
  if (is_ranked && !ranked_.witnesses().empty()) bounds_.slide(window, ranked_.witnesses());
  if (!is_ranked && now.distance < before.distance) bounds_.slide(window, {&now, 1});
  if (now.distance > 0 && windows_.is_constant(window)) complete_constant_windows(window);
}

// Every normalised window has the same sum of squares, so all are almost equally far from a
// constant one, and no bound rules any out. But constant windows are equal to each other. So the
// candidates are measured and sorted once, and each such window takes the first that it may have.
void NeighborSearch::complete_constant_windows(int64_t constant) {
  Buffer<Partner> sorted(groups_.member_count(), workspace_);
  int64_t filled = 0;
  for (int64_t from = 0; from < groups_.count(); from += kBatch) {
    const int64_t count = std::min(kBatch, groups_.count() - from);
    PerLane<Pair> pairs{};
    for (int64_t k = 0; k < count; ++k)
      pairs[k] = {static_cast<int32_t>(constant), groups_.members(from + k).front(), 0};
    const PerLane<double> distances = bounds_.distances(std::span(pairs).first(count));
    for (int64_t k = 0; k < count; ++k) {
      for (const int32_t member : groups_.members(from + k)) {
        sorted[filled++] = {distances[k], member};
        workspace_.check_interrupts(1);
      }
    }
    workspace_.report_progress("measuring flat stretches", share_of(from, groups_.count()));
  }
  sort_nearest_first(sorted.span(), workspace_);
  for (int64_t window = 0; window < windows_.count(); ++window) {
    if (!windows_.is_constant(window) || !windows_.is_query(window)) continue;
    if (windows_.has_room_for_neighbors(window))
      bounds_[window] = ranked_.nth_of(sorted.span(), window);
    set_complete(window);
  }
}

std::optional<Partner> NeighborSearch::nearest_within(int64_t window, double threshold) {
  if (!windows_.has_room_for_neighbors(window)) return std::nullopt;
  bounds_[window] = {};
  ceiling_ = threshold;
  scan(window, 0, 0, -kInfinity);
  ceiling_ = kInfinity;
  return bounds_[window].first != Pair::kNone ? std::optional(bounds_[window]) : std::nullopt;
}

// Returns the number of leaves that are then done, or kComplete.
int64_t NeighborSearch::scan(int64_t window, int64_t leaves_done, int64_t least_leaves,
                             double level) {
  const KdTree& candidates = tree();
  window_ = window;
  const Series values = windows_.values(window, room_.data());
  query_.set_query({values, comparison_}, false);
  ranked_.clear();
  KdTree::Cursor cursor(candidates, means_.of(values.values),
                        means_.of_envelope(query_, workspace_), means_.is_squared(),
                        windows_.partners_end(window), leaves_done);
  RoughKeogh rough(windows_, query_, workspace_);
  Cascade cascade(query_, workspace_);
  // The first candidates are the likeliest to lower the threshold, so they do not wait for more.
  // A motif's scan starts with a threshold that seldom falls.
  int64_t enough = ceiling_ < kInfinity ? kBatch : kBatch / 2;
  float limit = means_.sum_limit(threshold());
  std::array<int32_t, kMostCandidates> firsts{};
  while (!cursor.has_ended()) {
    // Many at once overlap their cache misses, but a scan that may stop early wants few.
    const bool takes_many = level == -kInfinity && threshold() < kInfinity;
    const int64_t found = cursor.next(
        limit, std::span(firsts).first(takes_many ? kMostCandidates : kBatch), workspace_);
    for (const int32_t first : rough.keep_within(std::span(firsts).first(found), threshold())) {
      add_candidate(first);
      if (waiting_ == candidates_.size()) run_candidates(cascade);
    }
    if (waiting_ > 0 && waiting_ < enough) continue;
    if (waiting_ > 0) enough *= 2;
    run_candidates(cascade);
    if (bounds_[window].distance < level && cursor.leaves_done > least_leaves &&
        !cursor.has_ended())
      return cursor.leaves_done;
    limit = means_.sum_limit(threshold());
  }
  run_candidates(cascade);
  return kComplete;
}

// The tree holds the first window of each group of equal ones.
void NeighborSearch::add_candidate(int32_t first) {
  const int32_t candidate = windows_.is_candidate(first) && windows_.may_pair(window_, first)
                                ? first
                                : groups_.next_partner(window_, groups_.group_of(first));
  if (candidate == Pair::kNone || candidate == bounds_[window_].first) return;
  const double most = threshold(candidate);
  // No window is nearer to a candidate than the candidate's own neighbour is.
  const bool is_bounded = bounds_.is_symmetric() && is_complete(candidate);
  if ((is_bounded ? bounds_[candidate].distance : 0) > most) return;
  workspace_.check_interrupts(16 + windows_.value_count() / 8);
  float* room = room_.data() + (1 + waiting_) * windows_.value_count();
  const Series values = windows_.values(candidate, room);
  const double bound = query_.quick_bound(values, most, workspace_);
  if (bound <= most) candidates_[waiting_++] = {bound, values, candidate};
}

void NeighborSearch::run_candidates(Cascade& cascade) {
  if (waiting_ == 0) return;
  cascade.run(candidates_.span().first(std::exchange(waiting_, 0)), *this);
  if (windows_.options().rank > 1) ranked_.lower(window_, bounds_[window_].distance);
}

double NeighborSearch::threshold() const { return std::min(bounds_[window_].distance, ceiling_); }

// Nothing is nearer than 0, and a tie goes to the earlier candidate.
double NeighborSearch::threshold(int64_t candidate) const {
  const int32_t best = bounds_[window_].first;
  return best != Pair::kNone && candidate > best && threshold() == 0 ? -1 : threshold();
}

void NeighborSearch::take(int64_t candidate, double distance) {
  auto member = static_cast<int32_t>(candidate);
  if (windows_.options().rank == 1) return bounds_.offer(window_, {distance, member});
  const int32_t group = groups_.group_of(member);
  for (int64_t left = ranked_.most_ties(); left > 0 && member != Pair::kNone; --left) {
    ranked_.add({distance, member});
    member = groups_.next_partner(window_, group, member + 1);
    workspace_.check_interrupts(8);
  }
}

}  // namespace timewarp::profile
