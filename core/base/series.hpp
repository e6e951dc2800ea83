#pragma once

#include <cstdint>
#include <cstring>

#include "core/base/assert.hpp"
#include "core/base/error.hpp"
#include "core/base/workspace.hpp"

namespace timewarp {

// A view of consecutive points. An empty series is compatible with any number of coordinates.
struct Series {
  const float* values = nullptr;
  int64_t length = 0;
  int64_t coordinates = 1;

  [[nodiscard]] bool empty() const { return length == 0; }
  [[nodiscard]] int64_t value_count() const { return length * coordinates; }
  // Counts from 0. Point `length` is the end of the values.
  [[nodiscard]] const float* point(int64_t index) const {
    TIMEWARP_ASSERT(0 <= index && index <= length);
    return values + index * coordinates;
  }
  [[nodiscard]] Series slice(int64_t first, int64_t count) const {
    TIMEWARP_ASSERT(0 <= first && 0 <= count && first + count <= length);
    return {point(first), count, coordinates};
  }
};

// Whether they have the same shape and the same bits.
inline bool are_identical(const Series& x, const Series& y) {
  return x.length == y.length && x.coordinates == y.coordinates &&
         (x.values == y.values || x.empty() ||
          std::memcmp(x.values, y.values, x.value_count() * sizeof(float)) == 0);
}

inline constexpr const char* kLayoutHint =
    "A two-dimensional array holds one point a row, as in {{x1,y1},{x2,y2}}.";

// The error for the element at a flat index; `what` is "a NULL", "a NaN" or "an infinite".
Error bad_element_error(ErrorKind kind, const char* what, const char* argument, int64_t index,
                        int64_t coordinates);

// Refuses too many coordinates, and NaN or infinite elements.
void validate(const Series& series, const char* argument, Workspace& workspace);
// The same for float8 values in that shape.
void validate(const double* values, const Series& shape, const char* argument,
              Workspace& workspace);

void require_same_coordinates(const Series& a, const char* a_name, const Series& b,
                              const char* b_name);

// For an aggregate. The message is the same for either order of the rows.
[[noreturn]] void refuse_other_coordinates_in_rows(int64_t one, int64_t other);
inline void require_same_coordinates_in_rows(int64_t one, int64_t other) {
  if (one != other) refuse_other_coordinates_in_rows(one, other);
}

}  // namespace timewarp
