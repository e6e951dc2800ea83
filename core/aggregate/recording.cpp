#include "core/aggregate/recording.hpp"

#include <algorithm>

#include "core/aggregate/keys.hpp"
#include "core/aggregate/readings.hpp"

namespace timewarp {

Recording::Recording(const RowBuffer& buffer, int64_t normalised_length)
    : workspace_(buffer.workspace()),
      rows_(buffer.sorted()),
      values_(buffer.row_count() * buffer.coordinates(), workspace_),
      series_{values_.data(), buffer.row_count(), buffer.coordinates()} {
  const int64_t coordinates = series_.coordinates;
  RepeatCounter repeats;
  for (int64_t k = 0; k < rows_.size(); ++k) {
    const Series points = rows_[k].points(coordinates);
    // The buffer may have come from another process.
    if (points.length < (normalised_length > 0 ? 3 : 1))
      throw Error(ErrorKind::kMalformedBinary, "aggregate state is malformed");
    for (int64_t c = 0; c < coordinates; ++c) values_[k * coordinates + c] = points.values[c];
    repeats.add(k > 0 && is_same_key(key(k), key(k - 1)));
    workspace_.check_interrupts(4 + coordinates);
  }
  positions_repeat_ = repeats.mostly_repeat();
  if (normalised_length == 0) is_blurred_ = timewarp::is_blurred(buffer.losses());
  for (int64_t c = 0; normalised_length > 0 && c < std::ssize(buffer.losses()); ++c)
    take_off_level(c, buffer.losses()[c], normalised_length);
}

int64_t Recording::count_up_to(std::string_view key) const {
  const auto is_up_to = [key](const RowBuffer::Row& row) {
    const std::string_view padded = row.key();
    return padded.substr(0, padded.find_last_not_of('\0') + 1) <= key;
  };
  return std::partition_point(rows_.data(), rows_.data() + series_.length, is_up_to) - rows_.data();
}

double Recording::exact_value(int64_t point, int64_t coordinate) const {
  const Series parts = rows_[point].points(series_.coordinates);
  return double{parts.point(0)[coordinate]} + parts.point(1)[coordinate] +
         parts.point(2)[coordinate];
}

// The mean range of windows laid end to end, leaving out the constant ones. The whole range would
// not do: a counter climbs far, though each of its windows climbs little.
double Recording::typical_range(int64_t coordinate, int64_t length) const {
  double total = 0;
  double windows = 0;
  for (int64_t first = 0; first < series_.length; first += length) {
    RoundingLoss range;
    for (int64_t k = first; k <= std::min(first + length, series_.length - 1); ++k) {
      range.include(exact_value(k, coordinate), 0);
      workspace_.check_interrupts(4);
    }
    total += range.most - range.least;
    windows += range.most > range.least ? 1 : 0;
  }
  return windows > 0 ? total / windows : 0;
}

void Recording::take_off_level(int64_t coordinate, const RoundingLoss& loss, int64_t length) {
  if (loss.farthest_move == 0) return;
  RoundingLoss in_window{0, typical_range(coordinate, length), loss.farthest_move};
  if (!in_window.blurs_signal()) return;
  in_window.farthest_move = 0;
  for (int64_t k = 0; k < series_.length; ++k) {
    const double value = exact_value(k, coordinate) - loss.least;
    const float rounded = values_[k * series_.coordinates + coordinate] =
        nearest_real(value, "the range of argument \"value\"");
    in_window.include(0, rounded - value);
    workspace_.check_interrupts(4);
  }
  is_blurred_ = is_blurred_ || in_window.blurs_signal();
}

}  // namespace timewarp
