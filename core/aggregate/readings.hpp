#pragma once

#include <span>
#include <string_view>

#include "core/aggregate/row_buffer.hpp"

// From rows of (position, value) to a series.
namespace timewarp {

// Notices a group in which most positions occur more than once, as when the readings of several
// devices are aggregated together.
class RepeatCounter {
 public:
  // Takes the readings in order of position.
  void add(bool has_last_position) {
    positions_ += has_last_position ? 0 : 1;
    repeated_ += has_last_position && !was_repeat_ ? 1 : 0;
    was_repeat_ = has_last_position;
  }
  // One position is too few to tell, since a single reading may have been logged twice.
  [[nodiscard]] bool mostly_repeat() const { return repeated_ > 1 && 2 * repeated_ > positions_; }

 private:
  int64_t positions_ = 0;
  int64_t repeated_ = 0;
  bool was_repeat_ = false;
};

// Rounds each coordinate to the nearest float4, and refuses one that is too large for that. With
// `keeps_remainders`, the row gets two more points, which add up to what rounding took off.
void add_reading(RowBuffer& buffer, std::string_view position, std::span<const double> point,
                 bool one_point_a_row, bool keeps_remainders = false);

// Writes the buffer's points in order of position, and of value where a position repeats. NaN and
// infinite values are refused here, where their place in the series is known. Returns whether the
// positions mostly repeat.
bool write_readings(const RowBuffer& buffer, float* out);

}  // namespace timewarp
