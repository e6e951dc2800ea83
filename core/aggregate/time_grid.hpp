#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

namespace timewarp {

// A position that lies `offset` after origin + bin * step, and before the next multiple of the
// step. The caller, which knows the SQL type of the positions, computes both exactly.
struct Instant {
  int64_t bin;
  double offset;

  auto operator<=>(const Instant&) const = default;
};

// The instants of a resampled series. Bin k runs from instant k up to instant k + 1.
class TimeGrid {
 public:
  // Evenly spaced.
  TimeGrid(int64_t first_bin, int64_t length, double step)
      : first_bin_(first_bin), length_(length), step_(step) {}
  // For a calendar, whose bins differ in length. Positions are whole numbers with a step of 1.
  // `edges` ascends strictly, and ends with the end of the last bin. It must outlast the grid.
  explicit TimeGrid(std::span<const int64_t> edges)
      : length_(std::ssize(edges) - 1), edges_(edges) {}

  [[nodiscard]] int64_t length() const { return length_; }
  // Takes 0 to length().
  [[nodiscard]] Instant instant(int64_t k) const {
    return {edges_.empty() ? first_bin_ + k : edges_[k], 0};
  }
  // The bin that holds a position: -1 before the grid, and length() after it.
  [[nodiscard]] int64_t bin_of(Instant at) const {
    if (!edges_.empty()) return std::ranges::upper_bound(edges_, at.bin) - edges_.begin() - 1;
    return std::clamp(at.bin, first_bin_ - 1, first_bin_ + length_) - first_bin_;
  }
  // `to` is not before `from`.
  [[nodiscard]] double between(Instant from, Instant to) const {
    return bins_between(from.bin, to.bin) * step_ + (to.offset - from.offset);
  }
  // Only roughly.
  [[nodiscard]] double from_origin(Instant at) const {
    return static_cast<double>(at.bin) * step_ + at.offset;
  }

  // Exact up to 2^53, and free of overflow beyond.
  static double bins_between(int64_t from, int64_t to) {
    return static_cast<double>(static_cast<uint64_t>(to) - static_cast<uint64_t>(from));
  }

 private:
  int64_t first_bin_ = 0;
  int64_t length_;
  double step_ = 1;
  std::span<const int64_t> edges_;
};

}  // namespace timewarp
