#pragma once

#include <span>
#include <string_view>

#include "core/aggregate/row_buffer.hpp"

// From rows of (position, value) to a series.
namespace timewarp {

// Rounds each coordinate to the nearest float4, and refuses one that is too large for that.
void add_reading(RowBuffer& buffer, std::string_view position, std::span<const double> point,
                 bool one_point_a_row);

// False for a reading with a NaN or with no coordinates, which some aggregates skip. Throws if a
// coordinate is infinite.
bool is_known(std::span<const double> point);

// Writes the buffer's points in order of position, and of value where a position repeats. NaN and
// infinite values are refused here, where their place in the series is known.
void write_readings(const RowBuffer& buffer, float* out);

}  // namespace timewarp
