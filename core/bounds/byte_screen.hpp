#pragma once

#include <memory_resource>
#include <span>
#include <vector>

#include "core/bounds/byte_kernels.hpp"
#include "core/bounds/keogh.hpp"

namespace timewarp {

// LB_Keogh both ways in bytes, for many queries against many rows. Converting a series costs as
// much as a few bounds in float4, and each pair then costs a tenth of such a bound.
//
// All series have one shape and one comparison. Rows and queries are identified by index.
class ByteScreen {
 public:
  // Whether it can take pairs of this series' shape.
  static bool suits(const Series& series, const Comparison& comparison);

  // Keeps a view of the comparison's vectors. Needs at least one query, for which `suits` holds.
  ByteScreen(std::span<const Series> queries, const Comparison& comparison, Workspace& home);

  // Replaces the rows. Without envelopes, they serve only `rough_distances`.
  void set_rows(std::span<const Series> rows, bool with_envelopes);

  // One sum for each row, valid until the next call. A row whose sum is over `most_for(threshold)`
  // is farther than the threshold.
  std::span<const int32_t> sums(int64_t query, int32_t most);
  [[nodiscard]] int32_t most_for(double threshold) const;
  // Each row's distance with no warping: not a bound, but a good guess at which rows are nearest.
  std::span<const int32_t> rough_distances(int64_t query);

 private:
  struct Table {
    int64_t count = 0;
    Buffer<uint8_t> bytes;
  };

  static int64_t stride_of(const Series& series) {
    return (series.value_count() + kBytePadding - 1) / kBytePadding * kBytePadding;
  }
  void fill(Table& table, std::span<const Series> series, bool with_envelopes);
  [[nodiscard]] ByteSeries at(const Table& table, int64_t place) const;
  std::span<const int32_t> run(const ByteSeries& query, int32_t most);

  Comparison comparison_;
  Workspace& home_;
  int64_t stride_;
  ByteScale scale_;
  bool squared_;
  uint8_t cap_;
  // For sums in the units of `scale_`.
  Margin margin_;
  Envelope envelope_;
  Table queries_;
  Table rows_;
  Buffer<int32_t> sums_;
};

}  // namespace timewarp
