#pragma once

#include <span>

#include "extension/server/call.hpp"

namespace timewarp::pg {

// The argument `value` of an aggregate whose rows are readings, that is, (position, value) pairs.
// It is a float8, or a float8[] with the coordinates of one point.
class ReadingValue {
 public:
  ReadingValue(Call& call, Datum datum, bool is_point) {
    if (is_point) {
      read_point(call, datum);
    } else {
      number_ = DatumGetFloat8(datum);
    }
  }
  ReadingValue(const ReadingValue&) = delete;
  ReadingValue& operator=(const ReadingValue&) = delete;

  // A NULL coordinate is NaN here.
  [[nodiscard]] std::span<const double> point() const { return point_; }
  [[nodiscard]] int64_t null_count() const { return null_count_; }
  // How many coordinates are NULL or NaN. Throws if one is infinite.
  [[nodiscard]] int64_t missing_count() const;
  // For the aggregates that take only whole points: whether `missing` is 0. If the reading has
  // other coordinates, which are then lost, it warns.
  [[nodiscard]] bool is_whole(int64_t missing) const {
    if (missing != 0) warn_if_partial(missing);
    return missing == 0;
  }

 private:
  void read_point(Call& call, Datum datum);
  void warn_if_partial(int64_t missing) const;

  double number_ = 0;
  std::span<const double> point_{&number_, 1};
  int64_t null_count_ = 0;
};

// Whether any argument other than the state is NULL. The aggregates over readings skip such a row.
inline bool has_null_argument(FunctionCallInfo fcinfo) {
  for (int k = 1; k < PG_NARGS(); ++k) {
    if (PG_ARGISNULL(k)) return true;
  }
  return false;
}

}  // namespace timewarp::pg
