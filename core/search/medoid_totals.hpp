#pragma once

#include <cstdint>
#include <span>
#include <tuple>

#include "core/base/buffer.hpp"
#include "core/base/series.hpp"

namespace timewarp {

// The sum of a member's distances to all members, or a lower bound of it.
struct MemberTotal {
  double sum;
  int64_t member;

  bool operator<(const MemberTotal& other) const {
    return std::tie(sum, member) < std::tie(other.sum, other.member);
  }
};

void sort_totals(std::span<MemberTotal> totals, Workspace& workspace);

// A bound for each member under l1, from 16-bit lanes. For those that could be the medoid, it
// mostly falls short by a hundredth or two. There are none unless many members have one length, on
// the line.
Buffer<MemberTotal> rough_totals(std::span<const Series> members, int64_t radius,
                                 Workspace& workspace);

}  // namespace timewarp
