#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/base/series.hpp"
#include "core/measures/comparison.hpp"

namespace timewarp {

// For each point of some other series, the box around the points of one series that the band lets
// it pair with. A coupling always pairs the two first points and the two last, so there the box is
// that one point. Corners are laid out like the other series' values. No series here is empty.
class Envelope {
 public:
  // Its memory comes from `home`, and is used again by the next cover.
  explicit Envelope(Workspace& home) : home_(home) {}

  // The most that a cover takes.
  static size_t bytes_needed(const Series& series, int64_t other_length, int64_t radius);

  void cover(const Series& series, int64_t other_length, const Comparison& comparison,
             Workspace& workspace);
  // For the second half of LB_Improved. It covers `series` as it is once each point has moved to
  // the nearest place in its box of `of_other`. A coupling's end points have paid for their pairs:
  // they stay where they are, and the other's end points get boxes that hold them.
  void cover_projection(const Series& series, const Series& other, const Envelope& of_other,
                        const Comparison& comparison, Workspace& workspace);

  [[nodiscard]] const float* lower() const { return lower_; }
  [[nodiscard]] const float* upper() const { return upper_; }

 private:
  template <class Write>
  void build(const Series& series, int64_t other_length, int64_t radius, Workspace& workspace,
             Write write);

  void pin_ends(const Series& ends, int64_t other_length);

  Workspace& home_;
  Buffer<float> storage_;
  float* lower_ = nullptr;
  float* upper_ = nullptr;
};

}  // namespace timewarp
