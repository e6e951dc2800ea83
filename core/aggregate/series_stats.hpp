#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "core/base/buffer.hpp"
#include "core/base/series.hpp"

namespace timewarp {

// The state of series_stats. Floating-point sums would depend on the order of the rows, so it adds
// the values and their squares exactly, as integers, and rounds only the results.
class SeriesStats {
 public:
  struct Summary {
    double mean;
    double deviation;
    double minimum;
    double maximum;
  };

  explicit SeriesStats(Workspace& workspace) : workspace_(workspace) {}

  // `add` takes a validated series. Both refuse a different number of coordinates.
  void add(const Series& series);
  void merge(const SeriesStats& other);

  [[nodiscard]] int64_t points() const { return points_; }
  // 0 until there is a point.
  [[nodiscard]] int64_t coordinates() const { return totals_.size(); }
  [[nodiscard]] Summary summary(int64_t coordinate) const;

  [[nodiscard]] int64_t serialized_size() const;
  void serialize(char* out) const;
  void merge_serialized(std::string_view bytes);

 private:
  // A float4 is a 24-bit integer times a power of two. Bucket b takes 16 of those powers, and
  // counts in units of 2^(16 * b + kLeastExponent). Its sum of squares has room for 2^50 points.
  static constexpr int kBucketWidth = 16;
  static constexpr int kLeastExponent = -150;
  struct Bucket {
    __int128_t sum;
    __uint128_t squares;
  };
  struct Totals {
    std::array<Bucket, 256 / kBucketWidth> buckets;
    double minimum;
    double maximum;
  };

  void add_points(int64_t points, int64_t coordinates);
  void merge_totals(int64_t coordinate, const Totals& more);

  Workspace& workspace_;
  int64_t points_ = 0;
  Buffer<Totals> totals_;
};

}  // namespace timewarp
