#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "core/aggregate/row_buffer.hpp"
#include "core/aggregate/time_grid.hpp"

// Resamples readings taken at arbitrary instants onto a grid, each coordinate by itself.
namespace timewarp {

enum class Resampling : int64_t { kPrevious, kLinear, kMean, kSum, kTimeWeighted, kMin, kMax };

// Takes any letter case.
Resampling parse_resampling(std::string_view text);

// Whether a point comes from the readings in its bin, and not from those around its instant.
inline bool goes_by_bin(Resampling method) {
  return method != Resampling::kPrevious && method != Resampling::kLinear &&
         method != Resampling::kTimeWeighted;
}

struct ResampleOptions {
  Resampling method = Resampling::kLinear;
  // In the unit of TimeGrid::between.
  double max_gap = kInfinity;
  std::optional<float> fill = {};
  // One for each coordinate, or none.
  std::span<const double> periods = {};
  // For floating-point positions: the share of their size by which rounding may have moved two of
  // them apart, and the position of the grid's origin, which gives that size.
  double position_error = 0;
  double origin = 0;
};

// Throws if the grid's series would take more than `most_bytes`. The error reports the size.
void require_grid_fits(double length, int64_t coordinates, size_t most_bytes);

// A coordinate that the reading lacks is NaN, and none is infinite.
void add_reading(RowBuffer& buffer, Instant at, std::span<const double> point,
                 bool one_point_a_row);
// The position of a row that add_reading made.
Instant instant_of(const RowBuffer::Row& row);

struct Resampled {
  // False if a coordinate has no reading to go by, or an outage has no fill.
  bool exists = true;
  // See is_blurred and RepeatCounter.
  bool is_blurred = false;
  bool positions_repeat = false;
};

// Writes a point for each instant of the grid. `rows` are sorted.
Resampled resample(std::span<const RowBuffer::Row> rows, int64_t coordinates, const TimeGrid& grid,
                   const ResampleOptions& options, float* out, Workspace& workspace);

}  // namespace timewarp
