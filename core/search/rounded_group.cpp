#include "core/search/rounded_group.hpp"

#include <algorithm>

#include "core/base/assert.hpp"

namespace timewarp {

size_t RoundedGroup::bytes_needed(int64_t count, int64_t length, int64_t radius) {
  return (length + 1) * (count * sizeof(RoundedPoint) + sizeof(RoundedColumn) +
                         (kRoundedBatch + 1) * sizeof(int16_t)) +
         2 * Envelope::bytes_needed(Window::band(length, length, radius), 1);
}

// Rounding is monotone, so a rounded envelope is that of the rounded series.
RoundedGroup::RoundedGroup(std::span<const Series> members, IntegerScale scale, int64_t radius,
                           Workspace& workspace)
    : members_(members),
      scale_(scale),
      window_(Window::band(members.front().length, members.front().length, radius)),
      workspace_(workspace),
      envelope_(workspace),
      inner_envelope_(workspace),
      rounded_(window_.rows, workspace),
      points_(std::ssize(members) * window_.rows, workspace),
      columns_(window_.rows, {}, workspace),
      cells_((window_.rows + 1) * kRoundedBatch, workspace) {
  TIMEWARP_ASSERT(window_.rows <= kLongest && members.front().coordinates == 1);
  for (int64_t member = 0; member < std::ssize(members); ++member) {
    const auto fill = [&](int16_t RoundedPoint::*field, const float* values) {
      RoundedPoint* point = &points_[member * window_.rows];
      for (const int16_t value : round(values)) point++->*field = value;
    };
    envelope_.cover(members[member], window_, workspace);
    fill(&RoundedPoint::value, members[member].values);
    fill(&RoundedPoint::lower, envelope_.lower());
    fill(&RoundedPoint::upper, envelope_.upper());
  }
}

std::span<const int16_t> RoundedGroup::round(const float* values) {
  lane_kernels().round_values(values, window_.rows, scale_, rounded_.data());
  workspace_.check_interrupts(window_.rows);
  return rounded_.span();
}

void RoundedGroup::set_batch(std::span<const int64_t> batch) {
  TIMEWARP_ASSERT(std::ssize(batch) <= kRoundedBatch);
  lanes_used_ = std::ssize(batch);
  for (int64_t lane = 0; lane < lanes_used_; ++lane) {
    const auto fill = [&](RoundedColumn::Lanes RoundedColumn::*field, const float* values) {
      RoundedColumn* column = columns_.data();
      for (const int16_t value : round(values)) (column++->*field)[lane] = value;
    };
    const Series& member = members_[batch[lane]];
    envelope_.cover(member, window_, workspace_);
    fill(&RoundedColumn::value, member.values);
    fill(&RoundedColumn::lower, envelope_.lower());
    fill(&RoundedColumn::upper, envelope_.upper());
    inner_envelope_.cover({envelope_.upper(), member.length}, window_, workspace_);
    fill(&RoundedColumn::least_upper, inner_envelope_.lower());
    inner_envelope_.cover({envelope_.lower(), member.length}, window_, workspace_);
    fill(&RoundedColumn::greatest_lower, inner_envelope_.upper());
  }
}

// Each of a pair's values was rounded by a little over half a unit.
RoundedSums RoundedGroup::less_error(RoundedSums sums) const {
  const auto steps = static_cast<int32_t>(window_.rows + window_.columns);
  const int32_t error = steps + steps / 100 + 1;
  for (int32_t& sum : sums) sum = std::max(sum - error, 0);
  std::fill(sums.begin() + lanes_used_, sums.end(), 0);
  return sums;
}

}  // namespace timewarp
