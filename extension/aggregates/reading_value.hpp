#pragma once

#include <span>

#include "extension/arguments/series_array.hpp"

namespace timewarp::pg {

// The argument `value` of an aggregate whose rows are readings, that is, (position, value) pairs.
// It is a float8, or a float8[] with the coordinates of one point.
class ReadingValue {
 public:
  ReadingValue(Call& call, Datum datum, bool is_point) {
    if (!is_point) {
      number_ = DatumGetFloat8(datum);
      return;
    }
    // Before PostgreSQL 16, the array functions take no const pointers.
    auto* array = reinterpret_cast<ArrayType*>(const_cast<varlena*>(call.detoast(datum)));
    require_elements(array, FLOAT8OID, "value");
    if (ARR_NDIM(array) != 1 || ARR_DIMS(array)[0] == 0) {
      throw Error(ErrorKind::kBadShape, "argument \"value\" must be a number or one point")
          .with_hint("A point is a one-dimensional array of its coordinates, as in ARRAY[x, y].");
    }
    point_ = {reinterpret_cast<const double*>(ARR_DATA_PTR(array)),
              array_contains_nulls(array) ? 0 : static_cast<size_t>(ARR_DIMS(array)[0])};
  }
  ReadingValue(const ReadingValue&) = delete;
  ReadingValue& operator=(const ReadingValue&) = delete;

  // Empty if a coordinate is NULL.
  [[nodiscard]] std::span<const double> point() const { return point_; }

 private:
  double number_ = 0;
  std::span<const double> point_{&number_, 1};
};

// Whether any argument other than the state is NULL. The aggregates over readings skip such a row.
inline bool has_null_argument(FunctionCallInfo fcinfo) {
  for (int k = 1; k < PG_NARGS(); ++k) {
    if (PG_ARGISNULL(k)) return true;
  }
  return false;
}

}  // namespace timewarp::pg
