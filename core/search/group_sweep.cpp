#include "core/search/group_sweep.hpp"

#include <algorithm>

#include "core/base/assert.hpp"

namespace timewarp {
namespace {

// A batch takes the same time however few lanes it fills. Alignment gains from a smaller batch,
// since the path of a single pair costs several times its distance.
constexpr int64_t kFewestToMeasure = 5;
constexpr int64_t kFewestToAlign = 3;
// A larger batch leaves the cache, and is slower than single pairs, which can be pruned. The first
// limit also keeps a position within 16 bits.
constexpr int64_t kMostGroupValues = 1 << 14;
constexpr int64_t kMostGroupCells = 1 << 22;

}  // namespace

// Every lane sweeps the union of the windows, so a batch ends before half its cells are wasted.
std::span<const Series> GroupSweep::next_batch(std::span<const Series> members,
                                               Window& shared) const {
  shared = window_of(members.front());
  int64_t needed = 0;
  int64_t count = 0;
  for (; count < std::min(kBatch, std::ssize(members)); ++count) {
    const Window own = window_of(members[count]);
    Window wider = own.columns > shared.columns ? own : shared;
    wider.lowest = std::min(own.lowest, shared.lowest);
    wider.highest = std::max(own.highest, shared.highest);
    needed += own.cell_count();
    if (own.columns == 0 || wider.cell_count() * (count + 1) > 2 * needed) break;
    shared = wider;
  }
  return members.first(count);
}

bool GroupSweep::has_room(const Window& window, bool with_paths) const {
  const int64_t values = window.columns * center_.coordinates;
  if (std::max(values, window.rows) > kMostGroupValues || window.cell_count() > kMostGroupCells)
    return false;
  size_t bytes = kBatch * (values * sizeof(float) +
                           (values + window.width() + window.columns + 1) * sizeof(double));
  if (with_paths) {
    bytes += (window.rows * GroupJob::stride(window) + window.columns + 1) * sizeof(LaneMoves) +
             kBatch * (window.rows + window.columns) * sizeof(int32_t);
  }
  return workspace_.can_spare(bytes, 4);
}

const double* GroupSweep::build_walls(std::span<const Series> batch, const Window& shared) {
  // Columns after a lane's last cannot change its distance, so only diagonals need to be masked.
  const auto needs_wall = [&](const Series& member) {
    const Window own = window_of(member);
    return own.lowest > std::max(shared.lowest, 1 - shared.rows) ||
           own.highest < std::min(shared.highest, member.length - 1);
  };
  if (center_.coordinates == 1 && std::ranges::none_of(batch, needs_wall)) return nullptr;
  double* walls = scratch_.walls.reserve(shared.width() * kBatch, workspace_);
  std::fill_n(walls, shared.width() * kBatch, kInfinity);
  for (size_t lane = 0; lane < batch.size(); ++lane) {
    const Window own = window_of(batch[lane]);
    for (int64_t diagonal = own.lowest; diagonal <= own.highest; ++diagonal)
      walls[(diagonal - shared.lowest) * kBatch + lane] = 0;
  }
  return walls;
}

void GroupSweep::trace_back(std::span<const Series> batch, const GroupJob& job) {
  const int64_t longest = job.window.rows + job.window.columns;
  int32_t* steps = scratch_.steps.reserve(longest * kBatch, workspace_);
  PerLane<int32_t> lengths{};
  std::ranges::transform(batch, lengths.begin(), &Series::length);
  const PerLane<int32_t> counts = trace_group(job, lengths, steps);
  for (size_t lane = 0; lane < batch.size(); ++lane)
    paths_[lane] = {steps + lane, static_cast<size_t>(counts[lane])};
  workspace_.check_interrupts(8 * longest);
}

int64_t GroupSweep::sweep(std::span<const Series> members, bool with_paths) {
  workspace_.check_interrupts(4 * kBatch);
  const MetricKind metric = query_.comparison.metric.kind;
  if ((metric != MetricKind::kL1 && metric != MetricKind::kSquaredEuclidean) || center_.empty() ||
      members.front().empty() || query_.comparison != plain_dtw(metric, query_.comparison.radius))
    return 0;
  Window shared;
  const std::span<const Series> batch = next_batch(members, shared);
  if (std::ssize(batch) < (with_paths ? kFewestToAlign : kFewestToMeasure) ||
      !has_room(shared, with_paths)) {
    // The sweep of one pair may need the memory.
    scratch_ = {};
    return 0;
  }
  const int64_t moves = shared.rows * GroupJob::stride(shared) + shared.columns + 1;
  const GroupJob job{center_,
                     shared,
                     interleave(batch, shared.columns * center_.coordinates, scratch_.narrow,
                                scratch_.members, workspace_),
                     build_walls(batch, shared),
                     scratch_.cells.reserve((shared.columns + 1) * kBatch, workspace_),
                     with_paths ? scratch_.moves.reserve(moves, workspace_) : nullptr};
  sweep_group(job, metric == MetricKind::kSquaredEuclidean, workspace_);
  for (size_t lane = 0; lane < batch.size(); ++lane)
    distances_[lane] = job.cells[batch[lane].length * kBatch + lane];
  if (with_paths) trace_back(batch, job);
  return std::ssize(batch);
}

int64_t GroupSweep::sweep_pairs(std::span<const Series> members) {
  PerLane<SeriesPair> batch;
  int64_t count = 0;
  for (; count < std::min(kBatch, std::ssize(members)); ++count) {
    if (members[count].length != members.front().length) break;
    batch[count] = {members[count], center_};
  }
  if (count < PairLanes::kFewestPairs || !PairLanes::suits(batch[0], query_.comparison) ||
      !workspace_.can_spare(PairLanes::bytes_needed(batch[0]), 4)) {
    pairs_.reset();
    return 0;
  }
  if (!pairs_) pairs_.emplace(workspace_);
  distances_ = pairs_->distances(std::span(batch).first(count), query_.comparison);
  return count;
}

std::span<const double> GroupSweep::measure_batch(std::span<const Series> members) {
  // PairLanes is slower for a full batch, but skips the vectors that a small one leaves empty.
  const bool is_small =
      std::ssize(members) <= kBatch / 2 && members.front().length == members.back().length;
  int64_t count = is_small ? sweep_pairs(members) : 0;
  if (count == 0) count = sweep(members, false);
  if (count == 0 && !is_small) count = sweep_pairs(members);
  return std::span(distances_).first(count);
}

double total_distance(const Query& query, std::span<const Series> members, Workspace& workspace) {
  double total = 0;
  GroupSweep(query, workspace).measure(members, [&](int64_t, double each) { total += each; });
  return total;
}

}  // namespace timewarp
