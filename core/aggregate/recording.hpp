#pragma once

#include <cstdint>
#include <string_view>

#include "core/aggregate/row_buffer.hpp"

namespace timewarp {

// A group's readings as a series, for the aggregates that search it and answer in its positions.
class Recording {
 public:
  // `normalised_length` is the length of the windows if they are to be z-normalised, and otherwise
  // 0. Such windows do not depend on the level, so a level that would blur them is taken off before
  // the values are rounded. For that, add_reading must have kept the remainders.
  Recording(const RowBuffer& buffer, int64_t normalised_length);

  [[nodiscard]] const Series& series() const { return series_; }
  // The key of a point's position.
  [[nodiscard]] std::string_view key(int64_t point) const { return rows_[point].key(); }

  // How many points have this key or an earlier one.
  [[nodiscard]] int64_t count_up_to(std::string_view key) const;

  // Whether rounding blurs the series all the same.
  [[nodiscard]] bool is_blurred() const { return is_blurred_; }
  // See RepeatCounter.
  [[nodiscard]] bool positions_repeat() const { return positions_repeat_; }

 private:
  [[nodiscard]] double exact_value(int64_t point, int64_t coordinate) const;
  [[nodiscard]] double share_wider_than(double range, int64_t coordinate, int64_t length) const;
  [[nodiscard]] RoundingLoss window_loss(int64_t coordinate, int64_t first, int64_t length,
                                         double level) const;
  void take_off_level(int64_t coordinate, const RoundingLoss& all, int64_t length);

  Workspace& workspace_;
  Buffer<RowBuffer::Row> rows_;
  Buffer<float> values_;
  Series series_;
  bool is_blurred_ = false;
  bool positions_repeat_ = false;
};

}  // namespace timewarp
