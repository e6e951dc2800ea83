#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "core/aggregate/row_buffer.hpp"

// Resamples readings taken at arbitrary instants onto an evenly spaced grid.
namespace timewarp {

enum class Resampling : int64_t { kPrevious, kLinear, kMean, kSum };

// Takes any letter case.
Resampling parse_resampling(std::string_view text);

// A reading lies `offset` after the instant origin + bin * step, and before the next. The caller,
// which knows the SQL type of the positions, computes both exactly.
struct Instant {
  int64_t bin;
  double offset;

  auto operator<=>(const Instant&) const = default;
};

// Stored as raw bytes in RowBuffer::settings, so it must have no padding.
struct EvenGrid {
  static constexpr int64_t kAsTheReadings = -1;

  Resampling method;
  double origin;
  double step;
  int64_t first_bin = 0;
  int64_t length = kAsTheReadings;

  [[nodiscard]] std::string_view bytes() const {
    return {reinterpret_cast<const char*>(this), sizeof(*this)};
  }
};

// Throws if the grid's series would take more than `most_bytes`. The error reports the size.
void require_grid_fits(double length, int64_t coordinates, size_t most_bytes);

// Requires is_known(point).
void add_reading(RowBuffer& buffer, const EvenGrid& grid, Instant at, std::span<const double> point,
                 bool one_point_a_row);

// The series of a buffer that has at least one reading. Sums run in float8, in sorted order.
class Resampler {
 public:
  Resampler(const RowBuffer& buffer, size_t most_bytes);

  // False if the method has no reading to go by.
  [[nodiscard]] bool has_result() const { return has_result_; }
  [[nodiscard]] int64_t length() const { return grid_.length; }
  // Returns whether rounding to float4 has moved a value by more than 1% of its coordinate's range.
  bool write(float* out);

 private:
  // The mean or sum of the readings at one instant, or in one bin.
  struct Knot {
    Instant at{};
    Buffer<double> point;
    bool exists = false;
  };

  void read_knot(Knot& knot);
  [[nodiscard]] double between(Instant from, Instant to) const;

  const RowBuffer& buffer_;
  EvenGrid grid_{};
  Buffer<RowBuffer::Row> rows_;
  std::span<const RowBuffer::Row> unread_;
  bool by_bin_ = false;
  bool has_result_ = true;
};

}  // namespace timewarp
