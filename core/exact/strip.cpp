#include "core/exact/strip.hpp"

#include <algorithm>

#include "core/exact/channels.hpp"

namespace timewarp::sweep {

Strip::Strip(const Grid& grid, Workspace& workspace)
    : grid_(grid),
      workspace_(workspace),
      kernel_(strip_kernel(grid)),
      lanes_(kernel_.lanes),
      depth_(kernel_.depth),
      channels_(channels_with_gaps(grid)),
      plane_stride_(blocks_in(grid.columns() + 2 * overhang()) + 1),
      storage_((2 + kTapeSteps + channels_) * height() + channels_ * depth_ * plane_stride_,
               workspace),
      state_(storage_.data()),
      tape_(state_ + 2 * height()),
      row_points_(tape_ + kTapeSteps * height()),
      column_planes_(row_points_ + channels_ * height() + plane_stride_ - 1 -
                     blocks_in(overhang())) {
  if (grid.metric().kind == MetricKind::kHaversine)
    grid.metric().write_channels(grid.b().values, grid.coordinates(), near_place_.data(), 1);
  lay_out_columns();
}

void Strip::lay_out_columns() {
  constexpr int64_t kPiece = 1024;
  const int64_t columns = grid_.columns();
  const int64_t before = blocks_in(overhang());
  const int64_t whole_blocks = blocks_in(columns);
  for (int64_t p = 0; p < channels_ * depth_; ++p) {
    double* plane = column_planes_ + p * plane_stride_;
    std::fill(plane, plane + before + 1, filler(p / depth_));
    std::fill(plane + before + 1 - plane_stride_, plane - whole_blocks + 1, filler(p / depth_));
  }
  // A piece of b stays in the cache while all its planes are written.
  const int64_t blocks_at_once = kPiece / channels_ + 8;
  for (int64_t block = 0; block <= whole_blocks; block += blocks_at_once) {
    for (int64_t p = 0; p < depth_; ++p) {
      const int64_t first = block == 0 && p == 0 ? 1 : block;
      const int64_t end = whole_blocks + (whole_blocks * depth_ + p <= columns ? 1 : 0);
      const int64_t count = std::min(block + blocks_at_once, end) - first;
      write_channels(grid_, grid_.b(), {first * depth_ + p - 1, depth_, count},
                     {column_planes_ + p * plane_stride_ - first, -1, depth_ * plane_stride_});
      workspace_.check_interrupts(count * channels_);
    }
  }
}

void Strip::begin(int64_t row_above) {
  row_above_ = row_above;
  std::ranges::fill(state(), kInfinity);
  const int64_t rows = std::min(height(), grid_.rows() - row_above);
  for (int64_t c = 0; rows < height() && c < channels_; ++c)
    std::fill_n(row_points_ + c * height(), height(), filler(c));
  const int64_t whole_lanes = blocks_in(rows);
  for (int64_t k = 0; k < depth_; ++k) {
    const int64_t count = whole_lanes + (whole_lanes * depth_ + k < rows ? 1 : 0);
    write_channels(grid_, grid_.a(), {row_above + k, depth_, count},
                   {row_points_ + k * lanes_, 1, height()});
  }
  workspace_.check_interrupts(channels_ * height());
}

bool Strip::crosses_band(int64_t first, int64_t steps) const {
  const int64_t top = row_above_ + 1;
  const int64_t bottom = std::min(row_above_ + height(), grid_.rows());
  const int64_t leftmost = std::max<int64_t>(first - (bottom - top), 1);
  const int64_t rightmost = std::min(first + steps - 1, grid_.columns());
  return leftmost - bottom < grid_.window().lowest || rightmost - top > grid_.window().highest;
}

void Strip::run(int64_t first, int64_t steps, const double* above, double* below, double* tape) {
  // Long runs amortise loading the state. Short ones confine the slow masking to the band's edge.
  for (int64_t done = 0; done < steps;) {
    int64_t count = std::min(kLongestRun, steps - done);
    while (count > kTapeSteps && crosses_band(first + done, count)) {
      count = std::max(kTapeSteps, round_down(count / 2));
    }
    kernel_.run({.grid = grid_,
                 .workspace = workspace_,
                 .first = first + done,
                 .steps = count,
                 .above = above + done,
                 .below = below + done,
                 .tape = tape != nullptr ? tape + done * height() : tape_,
                 .record = tape != nullptr,
                 .crosses_band = crosses_band(first + done, count),
                 .first_row = row_above_ + 1,
                 .state = state_,
                 .row_points = row_points_,
                 .column_planes = column_planes_,
                 .plane_stride = plane_stride_});
    done += count;
  }
}

}  // namespace timewarp::sweep
