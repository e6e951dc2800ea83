#pragma once

#include <cstdint>
#include <span>

#include "core/bounds/envelope.hpp"
#include "core/search/group_kernels.hpp"

namespace timewarp {

// Series of one length on the line, in 16-bit integers. Each is rounded once, and a batch of them
// is laid out once, to meet all the others.
class RoundedGroup {
 public:
  // This keeps a sum within 32 bits.
  static constexpr int64_t kLongest = 1 << 14;

  static size_t bytes_needed(int64_t count, int64_t length, int64_t radius);

  RoundedGroup(std::span<const Series> members, IntegerScale scale, int64_t radius,
               Workspace& workspace);

  // Takes the places of up to kRoundedBatch members.
  void set_batch(std::span<const int64_t> batch);

  // Lower bounds of the distances under l1 between a member and the batch, in units of the scale.
  // They are 0 in the lanes that are not used.
  RoundedSums quick_bounds(int64_t member) {
    return less_error(bound_rounded(job(member), workspace_));
  }
  RoundedSums close_bounds(int64_t member) {
    return less_error(sweep_rounded(job(member), workspace_));
  }

 private:
  RoundedJob job(int64_t member) {
    return {&points_[member * window_.rows], columns_.data(), window_, cells_.data()};
  }
  [[nodiscard]] RoundedSums less_error(RoundedSums sums) const;
  // It lasts until the next call.
  std::span<const int16_t> round(const float* values);

  std::span<const Series> members_;
  IntegerScale scale_;
  Window window_;
  Workspace& workspace_;
  Envelope envelope_;
  Envelope inner_envelope_;
  Buffer<int16_t> rounded_;
  Buffer<RoundedPoint> points_;
  Buffer<RoundedColumn> columns_;
  Buffer<uint16_t> cells_;
  int64_t lanes_used_ = 0;
};

}  // namespace timewarp
