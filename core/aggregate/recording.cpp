#include "core/aggregate/recording.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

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

// The share of the windows whose rounded values span more than `range`.
double Recording::share_wider_than(double range, int64_t coordinate, int64_t length) const {
  double wider = 0;
  double windows = 0;
  for (int64_t first = 0; first < series_.length; first += length, ++windows) {
    float least = series_.point(first)[coordinate];
    float most = least;
    const int64_t last = std::min(first + length, series_.length - 1);
    for (int64_t k = first + 1; k <= last && double{most} - least <= range; ++k) {
      least = std::min(least, series_.point(k)[coordinate]);
      most = std::max(most, series_.point(k)[coordinate]);
      workspace_.check_interrupts(2);
    }
    wider += double{most} - least > range ? 1 : 0;
  }
  return wider / windows;
}

// Of a window and the point after it, if they are rounded with the level taken off.
RoundingLoss Recording::window_loss(int64_t coordinate, int64_t first, int64_t length,
                                    double level) const {
  RoundingLoss loss;
  for (int64_t k = first; k <= std::min(first + length, series_.length - 1); ++k) {
    const double value = exact_value(k, coordinate) - level;
    loss.include(value, static_cast<float>(value) - value);
    workspace_.check_interrupts(4);
  }
  return loss;
}

// It goes by windows laid end to end, since a counter climbs far though each window climbs little.
// It takes quantiles of them, since one reset, stray zero or leap would decide a mean or a minimum.
void Recording::take_off_level(int64_t coordinate, const RoundingLoss& all, int64_t length) {
  if (all.farthest_move == 0) return;
  const bool dwarfs_range = std::abs(all.least) > 16 * (all.most - all.least);
  // The rounded values show of most series that the test below would find no blurred window.
  const double sharp = share_wider_than(103 * all.farthest_move, coordinate, length);
  if (dwarfs_range ? sharp == 1 : sharp > 0.5) return;

  struct Window {
    int64_t first;
    RoundingLoss loss;
  };
  const auto range_of = [](const Window& window) { return window.loss.most - window.loss.least; };
  const auto least_of = [](const Window& window) { return window.loss.least; };
  std::pmr::vector<Window> windows(&workspace_);
  for (int64_t first = 0; first < series_.length; first += length) {
    const Window window{first, window_loss(coordinate, first, length, 0)};
    // Values that differ only in the last bits of a float8 are meant to be equal.
    if (range_of(window) > std::abs(least_of(window)) * 0x1p-51) windows.push_back(window);
  }
  if (windows.empty()) return;
  const auto quantile = [&](size_t quarters, auto measure) {
    const auto nth = windows.begin() + static_cast<int64_t>((windows.size() - 1) * quarters / 4);
    std::ranges::nth_element(windows, nth, [&](const Window& left, const Window& right) {
      workspace_.check_interrupts(1);
      return measure(left) < measure(right);
    });
    return measure(*nth);
  };
  const auto count_blurred = [&](double least_range) {
    return std::ranges::count_if(windows, [&](const Window& window) {
      workspace_.check_interrupts(1);
      return window.loss.farthest_move > std::max(range_of(window), least_range) / 100;
    });
  };
  // A quiet window among lively ones is not worth a warning. Nor is it worth changing the results
  // for, unless the level dwarfs the whole range, as that of a meter that idles at night does.
  const double usual_range = quantile(3, range_of);
  const double least_range = dwarfs_range ? 0 : usual_range;
  const int64_t blurred = count_blurred(least_range);
  if (blurred == 0) return;

  const double level = quantile(2, least_of);
  for (Window& window : windows) window.loss = window_loss(coordinate, window.first, length, level);
  is_blurred_ = is_blurred_ || count_blurred(usual_range) > 0;
  if (count_blurred(least_range) >= blurred) return;
  for (int64_t k = 0; k < series_.length; ++k) {
    values_[k * series_.coordinates + coordinate] =
        nearest_real(exact_value(k, coordinate) - level, "the range of argument \"value\"");
    workspace_.check_interrupts(4);
  }
}

}  // namespace timewarp
