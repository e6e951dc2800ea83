#include "core/search/group_sweep.hpp"

#include <algorithm>

#include "core/base/assert.hpp"

namespace timewarp {
namespace {

// A batch takes as long however few lanes it fills. Alone, a path costs several distances.
constexpr int64_t kFewestToMeasure = 5;
constexpr int64_t kFewestToAlign = 3;
// Past these a batch leaves the cache, and the sweep of one pair has cells to prune. The first
// also keeps a position within 16 bits.
constexpr int64_t kMostGroupValues = 1 << 14;
constexpr int64_t kMostGroupCells = 1 << 22;

// Writes value k of each series to out[k * kBatch + lane], for the first `count`. Those that a
// series lacks are 0.
void interleave(std::span<const Series> batch, int64_t count, float* out) {
  TIMEWARP_ASSERT(!batch.empty() && batch.size() <= kBatch);
  PerLane<const void*> arrays{};
  int64_t common = count;
  for (size_t lane = 0; lane < kBatch; ++lane) {
    const Series& series = batch[std::min(lane, batch.size() - 1)];
    arrays[lane] = series.values;
    common = std::min(common, series.value_count());
  }
  lane_kernels().transpose(arrays, common, out);
  std::fill(out + common * kBatch, out + count * kBatch, 0);
  for (size_t lane = 0; lane < batch.size(); ++lane) {
    for (int64_t k = common; k < batch[lane].value_count(); ++k)
      out[k * kBatch + lane] = batch[lane].values[k];
  }
}

}  // namespace

// Every inter-sequence sweeps the union of the windows, so a batch ends before half of that is
// waste.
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
    if (wider.cell_count() * (count + 1) > 2 * needed) break;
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

const double* GroupSweep::lay_out(std::span<const Series> batch, int64_t columns) {
  const int64_t values = columns * center_.coordinates;
  interleave(batch, values, scratch_.narrow.reserve(values * kBatch, workspace_));
  lane_kernels().widen(scratch_.narrow.data(), values * kBatch,
                       scratch_.members.reserve(values * kBatch, workspace_));
  workspace_.check_interrupts(4 * values);
  return scratch_.members.data();
}

const double* GroupSweep::build_walls(std::span<const Series> batch, const Window& shared) {
  // A lane does not see the columns after its last, so only its diagonals need a wall.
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
                     lay_out(batch, shared.columns),
                     build_walls(batch, shared),
                     scratch_.cells.reserve((shared.columns + 1) * kBatch, workspace_),
                     with_paths ? scratch_.moves.reserve(moves, workspace_) : nullptr};
  sweep_group(job, dtw_.metric == MetricKind::kSquaredEuclidean, workspace_);
  for (size_t lane = 0; lane < batch.size(); ++lane)
    distances_[lane] = job.cells[batch[lane].length * kBatch + lane];
  if (with_paths) trace_back(batch, job);
  return std::ssize(batch);
}

double total_distance(const Series& center, std::span<const Series> members, PlainDtw dtw,
                      Workspace& workspace) {
  double total = 0;
  GroupSweep(center, dtw, workspace).measure(members, [&](int64_t /*index*/, double distance) {
    total += distance;
  });
  return total;
}

}  // namespace timewarp
